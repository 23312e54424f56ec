using System.Globalization;
using System.Text;
using Spate.Bencode;

namespace Spate.Cli.Converting;

/// <summary>A bencode value in the terms that JSON and YAML share, with nothing lost. It is made as it is walked.</summary>
internal abstract record Outline
{
    public static Outline Of(BencodeElement value, ReadOnlyMemory<byte> trailing)
    {
        if (trailing.IsEmpty)
        {
            return Of(value);
        }

        var entries = value.ValueKind == BencodeValueKind.Dictionary ? Entries(value) : [(Spelling.Value, Of(value))];
        return new Map(entries.Append((Spelling.Trailing, HexOf(trailing.Span))));
    }

    private static Outline Of(BencodeElement value) => value.ValueKind switch
    {
        BencodeValueKind.Dictionary => new Map(Entries(value)),
        BencodeValueKind.List => new Sequence(value.EnumerateList().Select(item => Of(item))),
        _ when IsPadded(value.RawBytes) => new Map([(Spelling.Raw, HexOf(value.RawBytes))]),
        BencodeValueKind.Integer => new Scalar(Encoding.ASCII.GetString(value.RawBytes[1..^1])),
        _ when Spelling.IsText(value.GetBytes()) => new Scalar(Spelling.Quote(value.GetString())),
        _ => new Map([(Spelling.Hex, HexOf(value.GetBytes()))]),
    };

    private static IEnumerable<(string Key, Outline Value)> Entries(BencodeElement dictionary)
    {
        Dictionary<string, int>? seen = IsSorted(dictionary) ? null : [];
        if (seen is not null)
        {
            yield return (Spelling.Unsorted, new Scalar("true"));
        }

        int keyStart = 1;
        foreach (BencodeProperty property in dictionary.EnumerateDictionary())
        {
            int valueStart = property.Value.Offset - dictionary.Offset;
            string key = KeyOf(property, dictionary.RawBytes[keyStart..valueStart]);
            keyStart = valueStart + property.Value.RawBytes.Length;
            int occurrence = seen is null ? 1 : seen[key] = seen.GetValueOrDefault(key) + 1;
            yield return (occurrence == 1 ? key : string.Create(CultureInfo.InvariantCulture, $"${occurrence}:{key}"), Of(property.Value));
        }
    }

    private static string KeyOf(BencodeProperty property, ReadOnlySpan<byte> encoded) =>
        IsPadded(encoded) ? $"{Spelling.Raw}:{Convert.ToHexStringLower(encoded)}"
        : !Spelling.IsText(property.Key) ? $"{Spelling.Hex}:{Convert.ToHexStringLower(property.Key)}"
        : property.Key.StartsWith((byte)'$') ? "$" + property.Name
        : property.Name;

    private static bool IsSorted(BencodeElement dictionary)
    {
        var keys = dictionary.EnumerateDictionary().Select(property => property.KeyMemory);
        return keys.Zip(keys.Skip(1)).All(pair => pair.First.Span.SequenceCompareTo(pair.Second.Span) < 0);
    }

    private static bool IsPadded(ReadOnlySpan<byte> encoded) =>
        encoded is [(byte)'0', not (byte)':', ..] or [(byte)'i', (byte)'0', not (byte)'e', ..] or [(byte)'i', (byte)'-', (byte)'0', ..];

    private static Scalar HexOf(ReadOnlySpan<byte> bytes) => new($"\"{Convert.ToHexStringLower(bytes)}\"");

    /// <summary>A number or a quoted string, ready to print.</summary>
    public sealed record Scalar(string Literal) : Outline;

    public sealed record Sequence(IEnumerable<Outline> Items) : Outline;

    public sealed record Map(IEnumerable<(string Key, Outline Value)> Pairs) : Outline;
}
