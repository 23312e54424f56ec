using System.Text.RegularExpressions;

namespace Spate.Server.Pages.Adding;

internal static partial class PastedLinks
{
    /// <summary>The most characters that the box takes. As UTF-8 in a message, they stay within what the socket accepts.</summary>
    public const int MaxLength = 150_000;

    /// <summary>One link a line, or several apart by spaces. A space inside a link, as in its name, does not end it.</summary>
    public static string[] Split(string? text) =>
        [.. Boundary().Split(text ?? "").Select(link => link.Trim().Trim('\uFEFF')).Where(link => link.Length > 0).Distinct()];

    [GeneratedRegex("""[\r\n]|[,;]?[ \t](?=["'<]?(?:magnet:|https?://|[0-9a-f]{40}\b))""", RegexOptions.IgnoreCase)]
    private static partial Regex Boundary();
}
