using System.Buffers.Binary;

namespace Spate.WebRtc.Sctp;

internal delegate void PacketOutput(ReadOnlySpan<byte> packet);

/// <summary>Bundles chunks into packets, and sends each when it is full or flushed.</summary>
internal sealed class PacketWriter
{
    public const int MaxValueLength = SctpPacket.MaxLength - SctpPacket.HeaderLength - 4;

    private readonly byte[] _packet = new byte[SctpPacket.MaxLength];
    private readonly PacketOutput _send;
    private int _length = SctpPacket.HeaderLength;

    public PacketWriter(ushort localPort, ushort remotePort, PacketOutput send)
    {
        _send = send;
        BinaryPrimitives.WriteUInt16BigEndian(_packet, localPort);
        BinaryPrimitives.WriteUInt16BigEndian(_packet.AsSpan(2), remotePort);
    }

    /// <summary>The peer's verification tag, once the association stands.</summary>
    public uint Tag { get; set; }

    /// <summary>Adds a chunk, and returns the room for its value.</summary>
    public Span<byte> Add(ChunkType type, int length, byte flags = 0)
    {
        int padded = 4 + ((length + 3) & ~3);
        if (_length + padded > _packet.Length)
        {
            Flush();
        }

        Span<byte> chunk = _packet.AsSpan(_length, padded);
        chunk[^4..].Clear();
        (chunk[0], chunk[1]) = ((byte)type, flags);
        BinaryPrimitives.WriteUInt16BigEndian(chunk[2..], (ushort)(4 + length));
        _length += padded;
        return chunk.Slice(4, length);
    }

    /// <summary>Sends a chunk of the handshake, which travels alone and under a tag of its own.</summary>
    public void SendAlone(ChunkType type, ReadOnlySpan<byte> value, uint tag)
    {
        Flush();
        value.CopyTo(Add(type, value.Length));
        Send(tag);
    }

    public void Flush()
    {
        if (_length > SctpPacket.HeaderLength)
        {
            Send(Tag);
        }
    }

    private void Send(uint tag)
    {
        Span<byte> packet = _packet.AsSpan(0, _length);
        _length = SctpPacket.HeaderLength;
        BinaryPrimitives.WriteUInt32BigEndian(packet[4..], tag);
        SctpPacket.Seal(packet);
        _send(packet);
    }
}
