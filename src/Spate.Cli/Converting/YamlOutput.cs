using System.Text.RegularExpressions;

namespace Spate.Cli.Converting;

/// <summary>Block YAML. Strings are always quoted, so that no parser takes "no" or "1.10" for anything else.</summary>
internal static partial class YamlOutput
{
    // YAML allows 1024 characters for a key that is not introduced by "?".
    private const int LongestImplicitKey = 1000;

    public static void Write(TextWriter text, Outline value) => Write(text, value, "\n", afterKey: false);

    private static void Write(TextWriter text, Outline value, string newLine, bool afterKey)
    {
        IEnumerable<(string Label, Outline Value)> children = value switch
        {
            Outline.Sequence sequence => sequence.Items.Select(item => ("- ", item)),
            Outline.Map map => map.Pairs.Select(pair => (Label(pair.Key, newLine), pair.Value)),
            _ => [],
        };
        string inner = newLine + "  ";
        bool isEmpty = true;
        foreach ((string label, Outline child) in children)
        {
            text.Write((isEmpty && !afterKey ? "" : newLine) + label);
            Write(text, child, inner, afterKey: value is Outline.Map);
            isEmpty = false;
        }

        if (isEmpty)
        {
            text.Write(afterKey ? " " : "");
            text.Write(value switch { Outline.Scalar scalar => scalar.Literal, Outline.Sequence => "[]", _ => "{}" });
        }
    }

    private static string Label(string key, string newLine)
    {
        string shown = PlainKey.IsMatch(key) ? key : Spelling.Quote(key);
        return shown.Length > LongestImplicitKey ? $"? {shown}{newLine}:" : shown + ":";
    }

    [GeneratedRegex(@"\A(?!(?i:y|n|yes|no|on|off|true|false|null)\z)[A-Za-z$][A-Za-z0-9_. -]*(?<! )\z")]
    private static partial Regex PlainKey { get; }
}
