using System.Net;
using System.Numerics;

namespace Spate.Wire;

/// <summary>BEP 40: a rank for a connection on which both ends agree, and which neither can choose. Higher is kept first.</summary>
internal static class PeerRank
{
    public static uint Of(IPEndPoint one, IPEndPoint other)
    {
        byte[] a = one.Address.GetAddressBytes();
        byte[] b = other.Address.GetAddressBytes();
        int shared = a.AsSpan().CommonPrefixLength(b);
        if (a.Length == b.Length && shared == a.Length)
        {
            return Checksum([(byte)(one.Port >> 8), (byte)one.Port], [(byte)(other.Port >> 8), (byte)other.Port]);
        }

        return Checksum(Mask(a, shared), Mask(b, shared));
    }

    private static byte[] Mask(byte[] address, int shared)
    {
        int network = address.Length == 4 ? 2 : 6;
        for (int i = Math.Max(network, shared + 1); i < address.Length; i++)
        {
            address[i] &= 0x55;
        }

        return address;
    }

    private static uint Checksum(byte[] a, byte[] b)
    {
        byte[] sorted = a.AsSpan().SequenceCompareTo(b) < 0 ? [.. a, .. b] : [.. b, .. a];
        return ~sorted.Aggregate(uint.MaxValue, BitOperations.Crc32C);
    }
}
