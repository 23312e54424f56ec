using System.Buffers.Binary;

namespace Spate.Wire;

/// <summary>
/// One message, borrowed from the receive buffer. Each accessor throws <see cref="ProtocolException"/> on a wrong length.
/// </summary>
internal readonly ref struct Message(MessageType type, ReadOnlySpan<byte> payload)
{
    public MessageType Type { get; } = type;

    public ReadOnlySpan<byte> Payload { get; } = payload;

    public int ReadIndex() => BinaryPrimitives.ReadInt32BigEndian(Exactly(4));

    public int ReadPort() => BinaryPrimitives.ReadUInt16BigEndian(Exactly(2));

    public Block ReadBlock()
    {
        ReadOnlySpan<byte> fields = Exactly(12);
        return new Block(Field(fields, 0), Field(fields, 1), Field(fields, 2));
    }

    public Block ReadPiece(out ReadOnlySpan<byte> data)
    {
        data = After(8);
        return new Block(Field(Payload, 0), Field(Payload, 1), data.Length);
    }

    public byte ReadExtended(out ReadOnlySpan<byte> body)
    {
        body = After(1);
        return Payload[0];
    }

    public HashQuery ReadHashQuery(out ReadOnlySpan<byte> hashes)
    {
        hashes = After(HashQuery.Size);
        ReadOnlySpan<byte> fields = Payload[HashQuery.RootSize..];
        return new HashQuery(
            Payload[..HashQuery.RootSize].ToArray(), Field(fields, 0), Field(fields, 1), Field(fields, 2), Field(fields, 3));
    }

    private static int Field(ReadOnlySpan<byte> fields, int index) => BinaryPrimitives.ReadInt32BigEndian(fields[(index * 4)..]);

    private ReadOnlySpan<byte> Exactly(int length) => Payload.Length == length ? Payload : throw WrongLength();

    private ReadOnlySpan<byte> After(int length) => Payload.Length >= length ? Payload[length..] : throw WrongLength();

    private ProtocolException WrongLength() => new($"It sent a {Type} message of {Payload.Length} bytes.");
}

/// <summary>The head that BEP 52's three messages share: a run of nodes in the merkle tree with this root.</summary>
internal readonly record struct HashQuery(ReadOnlyMemory<byte> Root, int BaseLayer, int Index, int Length, int ProofLayers)
{
    public const int RootSize = 32;
    public const int Size = RootSize + 16;
}
