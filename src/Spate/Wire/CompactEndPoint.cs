using System.Buffers.Binary;
using System.Net;
using System.Net.Sockets;

namespace Spate.Wire;

/// <summary>An address and a port in 6 or 18 bytes, as trackers, the DHT and peer exchange write them.</summary>
internal static class CompactEndPoint
{
    public const int V4Size = 6;
    public const int V6Size = 18;

    public static int SizeOf(AddressFamily family) => family == AddressFamily.InterNetworkV6 ? V6Size : V4Size;

    /// <summary>Reads exactly one entry. An IPv4 address in IPv6 spelling comes out as IPv4.</summary>
    public static IPEndPoint Read(ReadOnlySpan<byte> bytes)
    {
        var address = new IPAddress(bytes[..^2]);
        int port = BinaryPrimitives.ReadUInt16BigEndian(bytes[^2..]);
        return new IPEndPoint(address.IsIPv4MappedToIPv6 ? address.MapToIPv4() : address, port);
    }

    /// <summary>Reads up to <paramref name="limit"/> entries, leaving out a cut-off last one and those that name no host.</summary>
    public static List<IPEndPoint> ReadAll(ReadOnlySpan<byte> bytes, int size, int limit)
    {
        List<IPEndPoint> endPoints = [];
        for (; bytes.Length >= size && endPoints.Count < limit; bytes = bytes[size..])
        {
            IPEndPoint endPoint = Read(bytes[..size]);
            if (IsUnicast(endPoint))
            {
                endPoints.Add(endPoint);
            }
        }

        return endPoints;
    }

    public static int Write(IPEndPoint endPoint, Span<byte> destination)
    {
        endPoint.Address.TryWriteBytes(destination, out int length);
        BinaryPrimitives.WriteUInt16BigEndian(destination[length..], (ushort)endPoint.Port);
        return length + 2;
    }

    public static byte[] ToBytes(IPEndPoint endPoint)
    {
        byte[] bytes = new byte[SizeOf(endPoint.AddressFamily)];
        Write(endPoint, bytes);
        return bytes;
    }

    /// <summary>Whether it names one port of one host.</summary>
    public static bool IsUnicast(IPEndPoint endPoint)
    {
        Span<byte> bytes = stackalloc byte[16];
        endPoint.Address.TryWriteBytes(bytes, out _);
        return endPoint.Port != 0 && (endPoint.AddressFamily == AddressFamily.InterNetwork
            ? bytes[0] is > 0 and < 224
            : bytes[0] != 0xFF && bytes.ContainsAnyExcept((byte)0));
    }
}
