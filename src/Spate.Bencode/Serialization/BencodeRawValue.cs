namespace Spate.Bencode.Serialization;

/// <summary>One value exactly as it was encoded, canonical or not: the member type for a torrent's <c>info</c>.</summary>
public sealed class BencodeRawValue : IBencodeSerializable<BencodeRawValue>, IEquatable<BencodeRawValue>
{
    private readonly byte[] _encoded;

    /// <summary>Holds a copy of one encoded value. A writer checks it when it is written.</summary>
    public BencodeRawValue(ReadOnlySpan<byte> encoded) => _encoded = encoded.ToArray();

    /// <summary>The encoded value.</summary>
    public ReadOnlyMemory<byte> Bytes => _encoded;

    static BencodeRawValue IBencodeSerializable<BencodeRawValue>.Read(ref BencodeReader reader) => new(reader.ReadRawValue());

    static void IBencodeSerializable<BencodeRawValue>.Write(ref BencodeWriter writer, BencodeRawValue value) =>
        writer.WriteRawValue(value._encoded);

    /// <inheritdoc/>
    public bool Equals(BencodeRawValue? other) => other is not null && _encoded.AsSpan().SequenceEqual(other._encoded);

    /// <inheritdoc/>
    public override bool Equals(object? obj) => Equals(obj as BencodeRawValue);

    /// <inheritdoc/>
    public override int GetHashCode()
    {
        HashCode hash = default;
        hash.AddBytes(_encoded);
        return hash.ToHashCode();
    }
}
