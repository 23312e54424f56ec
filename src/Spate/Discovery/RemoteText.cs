using System.Globalization;
using System.Text;
using Spate.Limits;

namespace Spate.Discovery;

/// <summary>Messages written by trackers and nodes, made fit for a log line or a terminal.</summary>
internal static class RemoteText
{
    public static string Clean(ReadOnlySpan<byte> utf8) =>
        Clean(Encoding.UTF8.GetString(utf8[..Math.Min(utf8.Length, 4 * TrackerLimits.MessageLength)]));

    public static string Clean(string text) =>
        string.Concat(text.Take(TrackerLimits.MessageLength).Select(c => IsInvisible(c) ? ' ' : c)).Trim();

    private static bool IsInvisible(char c) => char.GetUnicodeCategory(c)
        is UnicodeCategory.Control or UnicodeCategory.Format or UnicodeCategory.LineSeparator or UnicodeCategory.ParagraphSeparator;
}
