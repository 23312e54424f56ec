using System.Buffers.Binary;

namespace Spate.Wire;

/// <summary>The reserved bits of a handshake, read as one big-endian number.</summary>
[Flags]
internal enum PeerFeatures : ulong
{
    None = 0,
    Dht = 0x01,
    Fast = 0x04,
    V2 = 0x10,
    Extensions = 0x10_0000,
}

/// <summary>The 68 bytes that open a connection. The peer id comes last, and may be held back until the other side has answered.</summary>
internal static class Handshake
{
    public const int HeadLength = 48;
    public const int IdLength = 20;

    private static ReadOnlySpan<byte> Protocol => "\u0013BitTorrent protocol"u8;

    public static byte[] Write(PeerFeatures features, ReadOnlySpan<byte> infoHash, ReadOnlySpan<byte> peerId)
    {
        Span<byte> reserved = stackalloc byte[8];
        BinaryPrimitives.WriteUInt64BigEndian(reserved, (ulong)features);
        return [.. Protocol, .. reserved, .. infoHash, .. peerId];
    }

    public static PeerFeatures ReadHead(ReadOnlySpan<byte> head, out ReadOnlySpan<byte> infoHash)
    {
        if (head.Length < HeadLength || !head.StartsWith(Protocol))
        {
            throw new ProtocolException("It does not speak BitTorrent.");
        }

        infoHash = head[28..HeadLength];
        return (PeerFeatures)BinaryPrimitives.ReadUInt64BigEndian(head[20..]);
    }
}
