using System.Buffers.Binary;

namespace Spate.Wire;

/// <summary>Gathers outgoing messages end to end, until the connection takes them.</summary>
internal sealed class MessageWriter
{
    public const int PieceHeaderLength = 13;

    private const int KeptCapacity = 64 << 10;
    private byte[] _buffer = [];

    public int Length { get; private set; }

    public ReadOnlySpan<byte> Written => _buffer.AsSpan(0, Length);

    /// <summary>A block's data goes from storage straight into the send buffer, so only its header is written here.</summary>
    public static void WritePieceHeader(Span<byte> destination, Block block)
    {
        BinaryPrimitives.WriteInt32BigEndian(destination, 9 + block.Length);
        destination[4] = (byte)MessageType.Piece;
        WriteFields(destination[5..], block.Piece, block.Offset);
    }

    public void Clear()
    {
        Length = 0;
        if (_buffer.Length > KeptCapacity)
        {
            _buffer = [];
        }
    }

    public void KeepAlive() => Append(4).Clear();

    public void Write(MessageType type) => Begin(type, 0);

    public void Write(MessageType type, int piece) => WriteFields(Begin(type, 4), piece);

    public void Write(MessageType type, Block block) => WriteFields(Begin(type, 12), block.Piece, block.Offset, block.Length);

    public void Write(MessageType type, ReadOnlySpan<byte> payload) => payload.CopyTo(Begin(type, payload.Length));

    public void Write(MessageType type, HashQuery query, ReadOnlySpan<byte> hashes = default)
    {
        Span<byte> payload = Begin(type, HashQuery.Size + hashes.Length);
        query.Root.Span.CopyTo(payload);
        WriteFields(payload[HashQuery.RootSize..], query.BaseLayer, query.Index, query.Length, query.ProofLayers);
        hashes.CopyTo(payload[HashQuery.Size..]);
    }

    public void Port(int port) => BinaryPrimitives.WriteUInt16BigEndian(Begin(MessageType.Port, 2), (ushort)port);

    public void Extended(byte id, ReadOnlySpan<byte> body, ReadOnlySpan<byte> tail = default)
    {
        Span<byte> payload = Begin(MessageType.Extended, 1 + body.Length + tail.Length);
        payload[0] = id;
        body.CopyTo(payload[1..]);
        tail.CopyTo(payload[(1 + body.Length)..]);
    }

    private static void WriteFields(Span<byte> destination, params ReadOnlySpan<int> fields)
    {
        for (int i = 0; i < fields.Length; i++)
        {
            BinaryPrimitives.WriteInt32BigEndian(destination[(i * 4)..], fields[i]);
        }
    }

    private Span<byte> Begin(MessageType type, int payloadLength)
    {
        Span<byte> frame = Append(5 + payloadLength);
        BinaryPrimitives.WriteInt32BigEndian(frame, 1 + payloadLength);
        frame[4] = (byte)type;
        return frame[5..];
    }

    private Span<byte> Append(int length)
    {
        if (Length + length > _buffer.Length)
        {
            Array.Resize(ref _buffer, Math.Max(Length + length, Math.Max(256, _buffer.Length * 2)));
        }

        Length += length;
        return _buffer.AsSpan(Length - length, length);
    }
}
