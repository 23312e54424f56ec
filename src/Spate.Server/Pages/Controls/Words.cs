using System.Globalization;
using Spate.Shared;

namespace Spate.Server.Pages.Controls;

/// <summary>Numbers as the pages show them. Times are relative, so the browser's time zone does not matter.</summary>
internal static class Words
{
    /// <summary>Puts "Episode 2" before "Episode 10".</summary>
    public static StringComparer Order { get; } =
        StringComparer.Create(CultureInfo.InvariantCulture, CompareOptions.IgnoreCase | CompareOptions.NumericOrdering);

    public static string Size(long bytes) => ByteSize.Format(bytes);

    /// <summary>A size for a field that may be empty.</summary>
    public static string Field(long? bytes) => bytes is { } size ? Size(size) : "";

    /// <summary>Reads such a field. What it showed is rounded, so left alone it keeps the size that it had.</summary>
    public static long? SizeIn(string text, long? had) => text == Field(had) ? had
        : string.IsNullOrWhiteSpace(text) ? null
        : ByteSize.TryParse(text, out long bytes) && text.Any(char.IsLetter) ? bytes
        : throw RefusedException.Invalid("Give a size with its unit, such as 700MB or 4GiB.");

    public static string Speed(long bytesPerSecond) => $"{Size(bytesPerSecond)}/s";

    /// <summary>Rounded down: 100% means all.</summary>
    public static string Percent(double fraction) => $"{(int)(fraction * 100)}%";

    public static string Number(double number, string format = "#,0") => number.ToString(format, CultureInfo.InvariantCulture);

    public static string Count(long count, string noun) => $"{Number(count)} {noun}{(count == 1 ? "" : "s")}";

    public static string Duration(double seconds) => seconds switch
    {
        < 60 => $"{(long)seconds} s",
        < 3600 => $"{(long)seconds / 60} min",
        < 86_400 => $"{(long)seconds / 3600} h {(long)seconds / 60 % 60} min",
        _ => Count((long)Math.Round(seconds / 86_400), "day"),
    };

    /// <summary>Such as "3 hours ago" or "in 7 days".</summary>
    public static string When(DateTimeOffset time)
    {
        double minutes = (time - DateTimeOffset.UtcNow).TotalMinutes;
        string? span = Math.Abs(minutes) switch
        {
            < 1 => null,
            < 59.5 and var few => Count((long)Math.Round(few), "minute"),
            < 23.5 * 60 and var more => Count((long)Math.Round(more / 60), "hour"),
            var many => Count((long)Math.Round(many / (24 * 60)), "day"),
        };
        return minutes > 0 ? $"in {span ?? "a moment"}" : span is null ? "just now" : $"{span} ago";
    }
}
