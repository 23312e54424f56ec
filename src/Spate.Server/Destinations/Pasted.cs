namespace Spate.Server.Destinations;

internal static class Pasted
{
    /// <summary>The text without the spaces and quotes around it, or null if nothing is left. No error repeats the text.</summary>
    public static string? Tidy(string? text, string what) => Unquote(text?.Trim().TrimStart('\uFEFF')) switch
    {
        null or "" => null,
        { Length: > DestinationLimits.SettingLength } =>
            throw new FormatException($"The {what} has more than {DestinationLimits.SettingLength} characters."),
        string value when value.Any(char.IsControl) => throw new FormatException($"The {what} cannot hold control characters."),
        string value => value,
    };

    private static string? Unquote(string? text) => text is ['"', .., '"'] or ['\'', .., '\''] ? text[1..^1].Trim() : text;
}
