using System.Buffers.Binary;
using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;

namespace Spate.Wire;

/// <summary>
/// BEP 6: the pieces that a newcomer may fetch while choked. They follow from its network, so reconnecting gains it nothing.
/// </summary>
internal static class AllowedFastSet
{
    public static List<int> For(IPAddress peer, ReadOnlySpan<byte> infoHash, int pieceCount, int size)
    {
        List<int> pieces = [];
        if (peer.AddressFamily != AddressFamily.InterNetwork)
        {
            return pieces;
        }

        byte[] digest = [.. peer.GetAddressBytes().AsSpan(0, 3), 0, .. infoHash];
        size = Math.Min(size, pieceCount);
        while (pieces.Count < size)
        {
            digest = SHA1.HashData(digest);
            for (int at = 0; at < digest.Length && pieces.Count < size; at += 4)
            {
                int piece = (int)(BinaryPrimitives.ReadUInt32BigEndian(digest.AsSpan(at)) % (uint)pieceCount);
                if (!pieces.Contains(piece))
                {
                    pieces.Add(piece);
                }
            }
        }

        return pieces;
    }
}
