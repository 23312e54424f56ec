using System.Buffers.Binary;
using System.Numerics;

namespace Spate.WebRtc.Sctp;

internal enum ChunkType : byte
{
    Data = 0,
    Init = 1,
    InitAck = 2,
    Sack = 3,
    Heartbeat = 4,
    HeartbeatAck = 5,
    Abort = 6,
    Shutdown = 7,
    ShutdownAck = 8,
    Error = 9,
    CookieEcho = 10,
    CookieAck = 11,
    Reconfigure = 130,
}

/// <summary>The common header of an SCTP packet (RFC 9260, section 3.1).</summary>
internal static class SctpPacket
{
    public const int HeaderLength = 12;

    /// <summary>With DTLS, UDP and IPv6 around it, this fits the 1280 bytes that every path carries.</summary>
    public const int MaxLength = 1188;

    public static bool IsIntact(ReadOnlySpan<byte> packet) =>
        packet.Length >= HeaderLength + 4 && BinaryPrimitives.ReadUInt32LittleEndian(packet[8..]) == Checksum(packet);

    public static uint TagOf(ReadOnlySpan<byte> packet) => BinaryPrimitives.ReadUInt32BigEndian(packet[4..]);

    public static void Seal(Span<byte> packet) => BinaryPrimitives.WriteUInt32LittleEndian(packet[8..], Checksum(packet));

    /// <summary>CRC-32C of the packet, with the checksum's own place taken as zero.</summary>
    private static uint Checksum(ReadOnlySpan<byte> packet)
    {
        uint crc = BitOperations.Crc32C(uint.MaxValue, BinaryPrimitives.ReadUInt64LittleEndian(packet));
        crc = BitOperations.Crc32C(crc, 0u);
        ReadOnlySpan<byte> rest = packet[HeaderLength..];
        for (; rest.Length >= 8; rest = rest[8..])
        {
            crc = BitOperations.Crc32C(crc, BinaryPrimitives.ReadUInt64LittleEndian(rest));
        }

        foreach (byte value in rest)
        {
            crc = BitOperations.Crc32C(crc, value);
        }

        return ~crc;
    }
}

/// <summary>Walks chunks, or the parameters within one: both are two bytes of kind, a length and a padded value.</summary>
internal ref struct FieldReader(ReadOnlySpan<byte> bytes)
{
    private ReadOnlySpan<byte> _rest = bytes;

    public ushort Kind { get; private set; }

    public ReadOnlySpan<byte> Value { get; private set; }

    public readonly ChunkType Chunk => (ChunkType)(Kind >> 8);

    public readonly byte Flags => (byte)Kind;

    /// <summary>False at the end, or at a length that makes no sense.</summary>
    public bool MoveNext()
    {
        int length = _rest.Length < 4 ? 0 : BinaryPrimitives.ReadUInt16BigEndian(_rest[2..]);
        if (length < 4 || length > _rest.Length)
        {
            return false;
        }

        Kind = BinaryPrimitives.ReadUInt16BigEndian(_rest);
        Value = _rest[4..length];
        _rest = _rest[Math.Min((length + 3) & ~3, _rest.Length)..];
        return true;
    }
}
