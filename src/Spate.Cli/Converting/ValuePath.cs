using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Spate.Bencode;

namespace Spate.Cli.Converting;

/// <summary>Paths as errors print them and as people type them: <c>$.info.files[2]["path.utf-8"]</c>, <c>info.files.2</c>.</summary>
internal static partial class ValuePath
{
    [GeneratedRegex("""\G\.?(?:\[(?<index>-?[0-9]{1,9})\]|\["(?<quoted>(?:[^"\\]|\\.)*)"\]|\['(?<name>[^']*)'\]|(?<name>[^.\[\]]+))""")]
    private static partial Regex NextStep { get; }

    [GeneratedRegex(@"\\x(?<hex>[0-9a-fA-F]{2})|\\(?<text>[""\\])|(?<text>\\?[^\\]*)")]
    private static partial Regex QuotedPart { get; }

    public static string Step(int index) => string.Create(CultureInfo.InvariantCulture, $"[{index}]");

    public static string Step(string key) => key.Length > 0 && !key.AsSpan().ContainsAny(" .[]") ? "." + key : $"[{Spelling.Quote(key)}]";

    public static BencodeElement Select(BencodeElement root, string path)
    {
        BencodeElement value = root;
        int position = path is "$" or "." or ['$', '.' or '[', ..] ? 1 : 0;
        while (position < path.Length)
        {
            Match step = NextStep.Match(path, position);
            if (!step.Success)
            {
                throw CommandException.BadInput($"'{path}' is not a path such as info.files[0] or info[\"name.utf-8\"].");
            }

            position += step.Length;
            value = Follow(value, step);
            if (!value.Exists)
            {
                throw CommandException.Failed($"There is no value at {path[..position]}.");
            }
        }

        return value;
    }

    private static BencodeElement Follow(BencodeElement value, Match step)
    {
        if (step.Groups["quoted"] is { Success: true } quoted)
        {
            return value[[.. QuotedPart.Matches(quoted.Value).SelectMany(BytesOf)]];
        }

        string name = step.Groups["name"].Value + step.Groups["index"].Value;
        if (value.ValueKind == BencodeValueKind.List && int.TryParse(name, CultureInfo.InvariantCulture, out int index))
        {
            return value[index < 0 ? value.GetCount() + index : index];
        }

        return value[Encoding.UTF8.GetBytes(name)];
    }

    private static byte[] BytesOf(Match part) =>
        part.Groups["hex"] is { Success: true } hex ? Convert.FromHexString(hex.Value) : Encoding.UTF8.GetBytes(part.Groups["text"].Value);
}
