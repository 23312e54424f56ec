using System.Globalization;
using System.Net;
using Spate.Shared;

namespace Spate.Server.Settings;

/// <summary>Reads values as people write them. An error's message completes "NAME takes ...".</summary>
internal static class SettingText
{
    /// <summary>Docker's env files and <c>cmd.exe</c> pass quotes on as part of a value.</summary>
    public static string Unquoted(string text) => text.Trim() switch
    {
        ['"', .. string inner, '"'] => inner.Trim(),
        ['\'', .. string inner, '\''] => inner.Trim(),
        string bare => bare,
    };

    public static int Count(string text, int most) =>
        int.TryParse(text, CultureInfo.InvariantCulture, out int count) && count >= 1 && count <= most
            ? count
            : throw new FormatException($"a whole number from 1 to {most}");

    public static long? Size(string text) =>
        text is "" ? null : ByteSize.TryParse(
            text, out long bytes) ? bytes : throw new FormatException("a size such as 16384, 1MiB or 5MB");

    public static double? Ratio(string text) => text is "" ? null : Decimal(text) ?? throw new FormatException("a number such as 1.5");

    public static TimeSpan? Duration(string text)
    {
        if (text is "" or "0")
        {
            return text is "" ? null : TimeSpan.Zero;
        }

        double? seconds = Decimal(text[..^1].TrimEnd()) * text[^1] switch { 's' => 1, 'm' => 60, 'h' => 3600, 'd' => 86_400, _ => null };
        return seconds <= ServerLimits.LongestTime.TotalSeconds
            ? TimeSpan.FromSeconds(seconds.Value)
            : throw new FormatException("a time such as 90s, 30m, 12h or 7d, of at most ten years");
    }

    /// <summary>Zero is refused: people write it for "never", and it would delete everything at once.</summary>
    public static TimeSpan? Lifetime(string text) =>
        Duration(text) is var time && time != TimeSpan.Zero ? time : throw new FormatException("a time above zero, or nothing for never");

    public static bool Switch(string text) => text.ToUpperInvariant() switch
    {
        "TRUE" or "YES" or "ON" or "1" => true,
        "FALSE" or "NO" or "OFF" or "0" or "" => false,
        _ => throw new FormatException("true or false"),
    };

    public static LogLevel Level(string text) => text.ToUpperInvariant() switch
    {
        // As the --log-level flag spells them.
        "INFO" => LogLevel.Information,
        "OFF" => LogLevel.None,
        _ when Enum.TryParse(text, ignoreCase: true, out LogLevel level) && Enum.IsDefined(level) => level,
        _ => throw new FormatException("trace, debug, information, warning, error or off"),
    };

    public static IPEndPoint EndPoint(string text)
    {
        int colon = text.LastIndexOf(':');
        string host = colon < 0 ? "?" : text[..colon] switch { "localhost" => "127.0.0.1", "" or "*" => "0.0.0.0", string other => other };
        return IPAddress.TryParse(host, out IPAddress? address) && ushort.TryParse(text.AsSpan(colon + 1), out ushort port)
            ? new IPEndPoint(address, port)
            : throw new FormatException("an address and port such as 127.0.0.1:8420 or [::]:8420");
    }

    public static string? FullPath(string text) => text is "" ? null
        : Path.IsPathFullyQualified(text) && !text.Any(char.IsControl) ? Path.GetFullPath(text)
        : throw new FormatException("a full path such as /srv/media");

    public static string? UrlPath(string text)
    {
        string[] segments = text.Split('/', StringSplitOptions.RemoveEmptyEntries);
        return segments.All(segment => segment[0] != '.' && Uri.EscapeDataString(segment) == segment)
            ? text is "" ? null : "/" + string.Join('/', segments)
            : throw new FormatException("a path such as /spate");
    }

    public static Uri? RootUrl(string text) => text is "" ? null
        : Uri.TryCreate(text.TrimEnd('/') + "/", UriKind.Absolute, out Uri? url)
            && url is { Scheme: "http" or "https", Query: "", Fragment: "" }
            ? url
            : throw new FormatException("a URL such as https://example.org/spate");

    public static string[] Hosts(string text) => List(text) is var hosts
        && hosts.All(
            host => host is "*" || Uri.CheckHostName(host is ['*', '.', .. string domain] ? domain : host) != UriHostNameType.Unknown)
            ? hosts
            : throw new FormatException("host names without ports, such as spate.example.org,*.lan");

    public static IPNetwork[] Networks(string text) =>
    [
        .. List(text).Select(item => IPNetwork.TryParse(item, out IPNetwork network) ? network
            : IPAddress.TryParse(item, out IPAddress? address) ? new IPNetwork(address, address.GetAddressBytes().Length * 8)
            : throw new FormatException("addresses or ranges such as 127.0.0.1,10.0.0.0/8")),
    ];

    private static string[] List(string text) => text.Split([',', ';', ' '], StringSplitOptions.RemoveEmptyEntries);

    private static double? Decimal(string text) =>
        double.TryParse(text, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out double number) && double.IsFinite(number)
            ? number
            : null;
}
