namespace Spate.Server;

/// <summary>Short texts that people choose: names, notes, categories and tags.</summary>
internal static class Labels
{
    /// <summary>The text trimmed, or null if nothing is left.</summary>
    public static string? Clean(string? text, string what) => text?.Trim() switch
    {
        null or "" => null,
        { Length: > ServerLimits.LabelLength } =>
            throw RefusedException.Invalid($"A {what} has at most {ServerLimits.LabelLength} characters."),
        string label when label.Any(char.IsControl) => throw RefusedException.Invalid($"A {what} cannot hold control characters."),
        string label => label,
    };
}
