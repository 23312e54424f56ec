using System.Text;

namespace Spate.Bencode.Nodes;

/// <summary>An immutable string of bytes, which need not be text. It serves as a value and as a dictionary's key.</summary>
public sealed class BencodeString : BencodeNode, IEquatable<BencodeString>
{
    private readonly byte[] _bytes;

    /// <summary>Holds a copy of the bytes.</summary>
    public BencodeString(ReadOnlySpan<byte> bytes) => _bytes = bytes.ToArray();

    /// <summary>Holds text as UTF-8.</summary>
    public BencodeString(string text) => _bytes = Encoding.UTF8.GetBytes(text);

    /// <summary>The order of keys in a canonical dictionary: by their bytes.</summary>
    public static IComparer<BencodeString> Comparer { get; } =
        Comparer<BencodeString>.Create((left, right) => left._bytes.AsSpan().SequenceCompareTo(right._bytes));

    /// <summary>The bytes.</summary>
    public ReadOnlyMemory<byte> Bytes => _bytes;

    /// <inheritdoc/>
    public override BencodeValueKind ValueKind => BencodeValueKind.String;

    /// <summary>Makes a string of UTF-8 text.</summary>
    public static implicit operator BencodeString(string text) => new(text);

    /// <summary>Makes a string from a copy of the bytes.</summary>
    public static implicit operator BencodeString(byte[] bytes) => new(bytes ?? throw new ArgumentNullException(nameof(bytes)));

    /// <summary>Makes a string from a copy of the bytes.</summary>
    public static implicit operator BencodeString(ReadOnlySpan<byte> bytes) => new(bytes);

    /// <inheritdoc/>
    public override void WriteTo(ref BencodeWriter writer) => writer.WriteString(_bytes);

    /// <inheritdoc/>
    public bool Equals(BencodeString? other) => other is not null && _bytes.AsSpan().SequenceEqual(other._bytes);

    /// <inheritdoc/>
    public override bool Equals(object? obj) => Equals(obj as BencodeString);

    /// <inheritdoc/>
    public override int GetHashCode()
    {
        HashCode hash = default;
        hash.AddBytes(_bytes);
        return hash.ToHashCode();
    }

    /// <summary>The bytes as UTF-8 text; invalid bytes become U+FFFD.</summary>
    public override string ToString() => Encoding.UTF8.GetString(_bytes);
}
