using System.Buffers.Binary;
using System.Net;
using System.Net.Sockets;
using System.Numerics;
using Spate.Transports;

namespace Spate.Discovery.Dht;

/// <summary>Node ids that are tied to an address (BEP 42), so that no one can settle at will beside a torrent.</summary>
internal static class SecureIds
{
    private const uint PrefixMask = 0xFFFF_F800;

    public static bool Fits(DhtId id, IPAddress address)
    {
        byte[] bytes = id.ToArray();
        return !AddressRules.IsPublic(address) || (BinaryPrimitives.ReadUInt32BigEndian(bytes) & PrefixMask) == Prefix(address, bytes[^1]);
    }

    public static DhtId Draw(IPAddress address, Random random)
    {
        byte[] bytes = DhtId.Draw(random).ToArray();
        uint freeBits = BinaryPrimitives.ReadUInt32BigEndian(bytes) & ~PrefixMask;
        BinaryPrimitives.WriteUInt32BigEndian(bytes, Prefix(address, bytes[^1]) | freeBits);
        return new DhtId(bytes);
    }

    private static uint Prefix(IPAddress address, byte salt)
    {
        ReadOnlySpan<byte> mask = address.AddressFamily == AddressFamily.InterNetwork
            ? [0x03, 0x0F, 0x3F, 0xFF]
            : [0x01, 0x03, 0x07, 0x0F, 0x1F, 0x3F, 0x7F, 0xFF];
        byte[] octets = address.GetAddressBytes();
        uint crc = uint.MaxValue;
        for (int i = 0; i < mask.Length; i++)
        {
            crc = BitOperations.Crc32C(crc, (byte)((octets[i] & mask[i]) | (i == 0 ? salt << 5 : 0)));
        }

        return ~crc & PrefixMask;
    }
}
