using System.CommandLine;
using System.Globalization;

namespace Spate.Cli.Terminal;

/// <summary>Lengths of time as people write and read them.</summary>
internal static class Durations
{
    private static readonly TimeSpan Longest = TimeSpan.FromDays(36_500);

    public static string Format(TimeSpan time) => time switch
    {
        { Days: > 0 } => $"{time.Days}d {time.Hours}h",
        { Hours: > 0 } => $"{time.Hours}h {time.Minutes}m",
        { Minutes: > 0 } => $"{time.Minutes}m {time.Seconds}s",
        _ => string.Create(CultureInfo.InvariantCulture, $"{time.TotalSeconds:0.#}s"),
    };

    /// <summary>Reads <c>30</c> (seconds), <c>500ms</c>, <c>30s</c>, <c>5m</c>, <c>2h</c>, <c>7d</c> or <c>1h30m</c>.</summary>
    public static bool TryParse(string text, out TimeSpan time)
    {
        time = default;
        double seconds = 0;
        ReadOnlySpan<char> rest = text.ToLowerInvariant().Replace(" ", "", StringComparison.Ordinal);
        do
        {
            ReadOnlySpan<char> digits = Take(ref rest, rest.Length - rest.TrimStart("0123456789.").Length);
            double unit = Take(ref rest, rest.IndexOfAnyInRange('0', '9')) switch
            {
                "ms" => 0.001,
                "" or "s" or "sec" => 1,
                "m" or "min" => 60,
                "h" => 3600,
                "d" => 86_400,
                _ => 0,
            };
            if (unit == 0 || !double.TryParse(digits, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out double number))
            {
                return false;
            }

            seconds += number * unit;
        }
        while (!rest.IsEmpty);

        time = TimeSpan.FromSeconds(Math.Min(seconds, Longest.TotalSeconds));
        return true;
    }

    public static Option<TimeSpan?> Option(string name, string description) => new(name)
    {
        Description = description,
        HelpName = "TIME",
        CustomParser = result =>
        {
            if (!TryParse(result.Tokens[0].Value, out TimeSpan time))
            {
                result.AddError($"{name} takes a time such as 30s, 5m or 2h, not '{result.Tokens[0].Value}'.");
            }

            return time;
        },
    };

    private static ReadOnlySpan<char> Take(scoped ref ReadOnlySpan<char> rest, int end)
    {
        ReadOnlySpan<char> taken = end < 0 ? rest : rest[..end];
        rest = rest[taken.Length..];
        return taken;
    }
}
