using System.Buffers.Binary;
using System.Net;
using System.Net.Sockets;

namespace Spate.Transports.Blocklists;

/// <summary>Addresses from one to another, both included, as numbers. IPv4 lies where IPv6 maps it.</summary>
internal readonly record struct AddressRange(UInt128 First, UInt128 Last) : IComparable<AddressRange>
{
    private const ulong MappedPrefix = 0xFFFF_0000_0000;

    public static UInt128 Number(uint v4) => MappedPrefix | v4;

    public static UInt128 Number(IPAddress address)
    {
        Span<byte> bytes = stackalloc byte[16];
        address.TryWriteBytes(bytes, out _);
        return address.AddressFamily == AddressFamily.InterNetwork
            ? Number(BinaryPrimitives.ReadUInt32BigEndian(bytes))
            : BinaryPrimitives.ReadUInt128BigEndian(bytes);
    }

    public int CompareTo(AddressRange other) => First.CompareTo(other.First);
}
