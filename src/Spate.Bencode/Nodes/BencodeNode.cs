using System.Numerics;
using Spate.Bencode.Reading;

namespace Spate.Bencode.Nodes;

/// <summary>
/// A value in a mutable tree, which owns its bytes and always writes canonically. To keep the original bytes of a value,
/// as an info hash needs, use <see cref="BencodeDocument"/>.
/// </summary>
public abstract class BencodeNode : IBencodeSerializable<BencodeNode>
{
    private protected BencodeNode()
    {
    }

    /// <summary>What kind of value this is.</summary>
    public abstract BencodeValueKind ValueKind { get; }

    /// <summary>The value under a key of this dictionary.</summary>
    /// <exception cref="BencodeException">This is no dictionary, or the key to get is missing.</exception>
    public BencodeNode this[BencodeString key]
    {
        get => Holding(key).Get<BencodeNode>(key);
        set => Holding(key).Set(key, value);
    }

    /// <summary>The item at an index of this list.</summary>
    /// <exception cref="BencodeException">This is no list.</exception>
    public BencodeNode this[int index]
    {
        get => AsList().Items[index];
        set => AsList().Items[index] = value ?? throw new ArgumentNullException(nameof(value));
    }

    /// <summary>Makes an integer.</summary>
    public static implicit operator BencodeNode(long value) => new BencodeInteger(value);

    /// <summary>Makes a string of UTF-8 text.</summary>
    public static implicit operator BencodeNode(string text) => new BencodeString(text);

    /// <summary>Makes a string from a copy of the bytes.</summary>
    public static implicit operator BencodeNode(byte[] bytes) => new BencodeString(bytes ?? throw new ArgumentNullException(nameof(bytes)));

    /// <summary>Builds the tree of the value that <paramref name="data"/> starts with. Of repeated keys, the first counts.</summary>
    /// <exception cref="BencodeException">The data is not bencode, or exceeds a limit.</exception>
    public static BencodeNode Parse(ReadOnlySpan<byte> data, BencodeReaderOptions options = default) =>
        BencodeSerializer.Deserialize<BencodeNode>(data, options);

    /// <summary>Builds the tree of the reader's current value, or the current key's, and leaves the reader on its last token.</summary>
    public static BencodeNode Parse(ref BencodeReader reader)
    {
        reader.MoveToValue();
        switch (reader.TokenType)
        {
            case BencodeTokenType.Integer:
                return new BencodeInteger(reader.GetBigInteger());
            case BencodeTokenType.String:
                return new BencodeString(reader.ValueSpan);
            case BencodeTokenType.StartList:
                var list = new BencodeList();
                while (reader.ReadInside() != BencodeTokenType.EndList)
                {
                    list.Add(Parse(ref reader));
                }

                return list;
            default:
                var dictionary = new BencodeDictionary();
                while (reader.ReadInside() != BencodeTokenType.EndDictionary)
                {
                    dictionary.TryAdd(new BencodeString(reader.ValueSpan), Parse(ref reader));
                }

                return dictionary;
        }
    }

    /// <summary>Whether two trees hold the same data.</summary>
    public static bool DeepEquals(BencodeNode? left, BencodeNode? right) =>
        left is null || right is null ? ReferenceEquals(left, right) : left.Encode().AsSpan().SequenceEqual(right.Encode());

    static BencodeNode IBencodeSerializable<BencodeNode>.Read(ref BencodeReader reader) => Parse(ref reader);

    static void IBencodeSerializable<BencodeNode>.Write(ref BencodeWriter writer, BencodeNode value) => value.WriteTo(ref writer);

    /// <summary>Writes the value in canonical form.</summary>
    public abstract void WriteTo(ref BencodeWriter writer);

    /// <summary>The value's canonical bytes.</summary>
    public byte[] Encode() => BencodeSerializer.Serialize(this);

    /// <summary>A copy that shares nothing that can change with this tree.</summary>
    public BencodeNode DeepClone() => Parse(Encode(), new BencodeReaderOptions { MaxDepth = ContainerStack.Capacity });

    /// <summary>This node as the dictionary that it must be.</summary>
    public BencodeDictionary AsDictionary() => As<BencodeDictionary>(null);

    /// <summary>This node as the list that it must be.</summary>
    public BencodeList AsList() => As<BencodeList>(null);

    /// <summary>Gets this integer, which must fit 64 bits.</summary>
    public long GetInt64() => As<BencodeInteger>(null).ToInt64(null);

    /// <summary>Gets this integer, of any size.</summary>
    public BigInteger GetBigInteger() => As<BencodeInteger>(null).Value;

    /// <summary>Gets this string as UTF-8 text; invalid bytes become U+FFFD.</summary>
    public string GetString() => As<BencodeString>(null).ToString();

    /// <summary>Gets the bytes of this string.</summary>
    public ReadOnlyMemory<byte> GetBytes() => As<BencodeString>(null).Bytes;

    internal static BencodeException Error(string reason, BencodeString? key) =>
        new(key is null ? $"{reason}." : $"{reason} (under the key {BencodePath.Quote(key.Bytes.Span)}).");

    internal T As<T>(BencodeString? key)
        where T : BencodeNode
    {
        return this as T ?? throw Error(ReadErrors.Mismatch(ReadErrors.Name(KindOf<T>()), ValueKind), key);
    }

    private static BencodeValueKind KindOf<T>() =>
        typeof(T) == typeof(BencodeInteger) ? BencodeValueKind.Integer
        : typeof(T) == typeof(BencodeString) ? BencodeValueKind.String
        : typeof(T) == typeof(BencodeList) ? BencodeValueKind.List
        : BencodeValueKind.Dictionary;

    private BencodeDictionary Holding(BencodeString key) => this as BencodeDictionary
        ?? throw Error(ReadErrors.Mismatch($"a dictionary with the key {BencodePath.Quote(key.Bytes.Span)}", ValueKind), null);
}
