using System.Buffers.Binary;

namespace Spate.Transports.Utp;

internal enum UtpPacketType : byte
{
    Data,
    Fin,
    State,
    Reset,
    Syn,
}

/// <summary>A uTP packet (BEP 29) as it lies in a datagram.</summary>
internal ref struct UtpPacket
{
    public const int HeaderLength = 20;
    public const int MaxSelectiveAckLength = 252;

    /// <summary>The most that <see cref="WriteHeader"/> writes.</summary>
    public const int MaxHeaderLength = HeaderLength + 2 + MaxSelectiveAckLength;

    private const int Version = 1;
    private const byte SelectiveAckExtension = 1;

    // Eight bytes that other implementations accept and ignore; some drop a packet whose first extension has a higher number.
    private const byte FeaturesExtension = 2;

    public UtpPacketType Type { get; init; }

    public ushort ConnectionId { get; init; }

    public uint Timestamp { get; init; }

    /// <summary>The receiver's clock less the sender's, for the last packet that went the other way.</summary>
    public uint Delay { get; init; }

    public uint Window { get; init; }

    public ushort Sequence { get; init; }

    public ushort Ack { get; init; }

    /// <summary>A bit for each packet from <see cref="Ack"/> + 2 on.</summary>
    public ReadOnlySpan<byte> SelectiveAck { get; set; }

    /// <summary>Whether the sender takes datagrams of any size. Others cut one short at 1,500 bytes, and acknowledge it.</summary>
    public bool TakesLargePackets { get; set; }

    public ReadOnlySpan<byte> Payload { get; set; }

    private static ReadOnlySpan<byte> LargePacketsFeature => "LARGE\0\0\0"u8;

    public static bool TryParse(ReadOnlySpan<byte> datagram, out UtpPacket packet)
    {
        packet = default;
        if (datagram.Length < HeaderLength || (datagram[0] & 0xF) != Version || datagram[0] >> 4 > (int)UtpPacketType.Syn)
        {
            return false;
        }

        packet = new UtpPacket
        {
            Type = (UtpPacketType)(datagram[0] >> 4),
            ConnectionId = BinaryPrimitives.ReadUInt16BigEndian(datagram[2..]),
            Timestamp = BinaryPrimitives.ReadUInt32BigEndian(datagram[4..]),
            Delay = BinaryPrimitives.ReadUInt32BigEndian(datagram[8..]),
            Window = BinaryPrimitives.ReadUInt32BigEndian(datagram[12..]),
            Sequence = BinaryPrimitives.ReadUInt16BigEndian(datagram[16..]),
            Ack = BinaryPrimitives.ReadUInt16BigEndian(datagram[18..]),
        };
        ReadOnlySpan<byte> rest = datagram[HeaderLength..];
        for (byte extension = datagram[1]; extension != 0; extension = rest[0], rest = rest[(2 + rest[1])..])
        {
            if (rest.Length < 2 || rest.Length < 2 + rest[1])
            {
                return false;
            }

            ReadOnlySpan<byte> body = rest.Slice(2, rest[1]);
            packet.SelectiveAck = extension == SelectiveAckExtension ? body : packet.SelectiveAck;
            packet.TakesLargePackets |= extension == FeaturesExtension && body.SequenceEqual(LargePacketsFeature);
        }

        packet.Payload = rest;
        return true;
    }

    /// <summary>Writes all but the payload, and returns its length.</summary>
    public readonly int WriteHeader(Span<byte> destination)
    {
        destination[0] = (byte)(((int)Type << 4) | Version);
        destination[1] = TakesLargePackets ? FeaturesExtension : SelectiveAck.IsEmpty ? (byte)0 : SelectiveAckExtension;
        BinaryPrimitives.WriteUInt16BigEndian(destination[2..], ConnectionId);
        BinaryPrimitives.WriteUInt32BigEndian(destination[4..], Timestamp);
        BinaryPrimitives.WriteUInt32BigEndian(destination[8..], Delay);
        BinaryPrimitives.WriteUInt32BigEndian(destination[12..], Window);
        BinaryPrimitives.WriteUInt16BigEndian(destination[16..], Sequence);
        BinaryPrimitives.WriteUInt16BigEndian(destination[18..], Ack);
        if (destination[1] == 0)
        {
            return HeaderLength;
        }

        ReadOnlySpan<byte> extension = TakesLargePackets ? LargePacketsFeature : SelectiveAck;
        destination[HeaderLength] = 0;
        destination[HeaderLength + 1] = (byte)extension.Length;
        extension.CopyTo(destination[(HeaderLength + 2)..]);
        return HeaderLength + 2 + extension.Length;
    }
}
