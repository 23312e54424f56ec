using System.Numerics;
using System.Text;
using CsCheck;

namespace Spate.Testing;

/// <summary>Random bencode, built without the library under test, as text in which each character stands for one byte.</summary>
public static class BencodeSamples
{
    private static readonly Gen<string> Strings = Gen.Frequency(
        (4, Gen.String[Gen.Char["abe1:$"], 0, 3]),
        (3, Gen.String[Gen.Char['\0', '\xff'], 0, 12]),
        (2, Gen.Char.Where(character => !char.IsSurrogate(character)).Array[0, 6].Select(text => Text(Encoding.UTF8.GetBytes(text)))),
        (1, Gen.OneOf("$hex", "$hex:00", "$raw", "$2:a", "$unsorted", "$trailing", "$value", "no", "1.10", "a: b", "\r\n", " a ")),
        (1, Gen.String[Gen.Char['a', 'z'], 250, 300]));

    private static readonly Gen<BigInteger> Int64s =
        Gen.OneOf(Gen.Long[-20, 20], Gen.Long, Gen.OneOf(long.MinValue + 1, long.MaxValue)).Select(number => (BigInteger)number);

    private static readonly Gen<BigInteger> Integers = Gen.OneOf(Int64s, Gen.Byte.Array[8, 20].Select(bytes => new BigInteger(bytes)));

    public static Gen<string> Canonical { get; } = Values(Integers, isCanonical: true, depth: 4);

    /// <summary>Canonical, with no integer beyond 64 bits.</summary>
    public static Gen<string> Canonical64 { get; } = Values(Int64s, isCanonical: true, depth: 4);

    /// <summary>With leading zeros, and keys that are unsorted or repeated.</summary>
    public static Gen<string> Wild { get; } = Values(Integers, isCanonical: false, depth: 4);

    public static byte[] Bytes(string text) => Encoding.Latin1.GetBytes(text);

    public static string Text(ReadOnlySpan<byte> bytes) => Encoding.Latin1.GetString(bytes);

    /// <summary>The samples with one byte changed, added or removed, or their end cut off.</summary>
    public static Gen<string> Damaged(Gen<string> samples) => Gen.Select(
        samples, Gen.Int[0, 100_000], Gen.Int[0, 3], Gen.Char["dlie0159:-x"],
        (text, place, kind, symbol) => (place % text.Length, kind) switch
        {
            (int at, 0) => text.Remove(at, 1),
            (int at, 1) => text.Insert(at, $"{symbol}"),
            (int at, 2) => text.Remove(at, 1).Insert(at, $"{symbol}"),
            (int at, _) => text[..at],
        });

    private static Gen<string> Values(Gen<BigInteger> integers, bool isCanonical, int depth)
    {
        Gen<string> zeros = isCanonical ? Gen.Const("") : Gen.OneOf("", "", "", "", "0", "00");
        Gen<string> scalars = Gen.OneOf(
            Gen.Select(integers, zeros, (number, padding) => $"i{(number < 0 ? "-" : "")}{padding}{BigInteger.Abs(number)}e"),
            Gen.Select(Strings, zeros, (text, padding) => $"{padding}{text.Length}:{text}"));
        if (depth == 0)
        {
            return scalars;
        }

        Gen<string> children = Values(integers, isCanonical, depth - 1);
        Gen<string> dictionaries = Gen
            .Select(Strings, zeros, children, (key, padding, value) => (key, text: $"{padding}{key.Length}:{key}{value}"))
            .Array[0, 4]
            .Select(entries => isCanonical
                ? [.. entries.DistinctBy(entry => entry.key).OrderBy(entry => entry.key, StringComparer.Ordinal)]
                : entries)
            .Select(entries => $"d{string.Concat(entries.Select(entry => entry.text))}e");
        return Gen.OneOf(scalars, children.Array[0, 4].Select(items => $"l{string.Concat(items)}e"), dictionaries);
    }
}
