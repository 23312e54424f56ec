using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace Spate.Server.Media;

/// <summary>Turns SRT, as people's tools really write it, into WebVTT.</summary>
internal static partial class Subtitles
{
    public static string ToWebVtt(string text)
    {
        text = text.ReplaceLineEndings("\n");
        if (text.TrimStart().StartsWith("WEBVTT", StringComparison.Ordinal))
        {
            return text.TrimStart();
        }

        var vtt = new StringBuilder("WEBVTT\n");
        string[] lines = text.Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        bool inCue = false;
        for (int i = 0; i < lines.Length; i++)
        {
            if (Timing().Match(lines[i]) is { Success: true } timing)
            {
                vtt.Append('\n').Append(TimeOf(timing, 0)).Append(" --> ").Append(TimeOf(timing, 1)).Append('\n');
                inCue = true;
            }
            else if (inCue && !IsCueNumber(lines, i) && CueText(lines[i]) is { Length: > 0 } words)
            {
                vtt.Append(words).Append('\n');
            }
        }

        return vtt.ToString();
    }

    private static bool IsCueNumber(string[] lines, int i) =>
        lines[i].All(char.IsAsciiDigit) && i + 1 < lines.Length && Timing().IsMatch(lines[i + 1]);

    private static string TimeOf(Match timing, int which)
    {
        string Part(string name) => timing.Groups[name].Captures[which].Value;
        int Number(string name) => int.Parse(Part(name), CultureInfo.InvariantCulture);
        return $"{Number("h"):00}:{Number("m"):00}:{Number("s"):00}.{Part("f").PadRight(3, '0')[..3]}";
    }

    /// <summary>Keeps italics, bold and underlining, drops other styling, and makes the rest plain text.</summary>
    private static string CueText(string line) => Markup().Replace(line, found => found.Value switch
    {
        "<" => "&lt;",
        ">" => "&gt;",
        "&" => "&amp;",
        _ => found.Groups["kept"].Value.ToLowerInvariant(),
    }).Trim();

    [GeneratedRegex(@"^(?:(?<h>[0-9]{1,3}):(?<m>[0-9]{1,2}):(?<s>[0-9]{1,2})[,.:]?(?<f>[0-9]{0,6})"
        + @"(?:\s{0,8}-{1,2}>\s{0,8}(?=[0-9])|(?!\S))){2}")]
    private static partial Regex Timing();

    [GeneratedRegex(@"(?<kept></?[ibu]>)|</?(?:font|span)\b[^<>]{0,200}>|\{\\[^{}]{0,200}\}|[<>]|&(?!(?:amp|lt|gt|nbsp);)",
        RegexOptions.IgnoreCase)]
    private static partial Regex Markup();
}
