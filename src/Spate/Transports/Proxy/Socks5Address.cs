using System.Buffers.Binary;
using System.Net;
using System.Net.Sockets;
using System.Text;

namespace Spate.Transports.Proxy;

/// <summary>A host and port as SOCKS5 writes them: a byte for the kind, the address or name, and the port.</summary>
internal static class Socks5Address
{
    public const int MaxLength = 2 + byte.MaxValue + sizeof(ushort);

    private const byte V4 = 1;
    private const byte Name = 3;
    private const byte V6 = 4;

    /// <summary>Returns the length written, or 0 for a name that is too long.</summary>
    public static int Write(EndPoint place, Span<byte> destination)
    {
        int length;
        if (place is DnsEndPoint name)
        {
            if (!Encoding.UTF8.TryGetBytes(name.Host, destination.Slice(2, byte.MaxValue), out length))
            {
                return 0;
            }

            (destination[0], destination[1]) = (Name, (byte)length++);
        }
        else
        {
            destination[0] = place.AddressFamily == AddressFamily.InterNetwork ? V4 : V6;
            ((IPEndPoint)place).Address.TryWriteBytes(destination[1..], out length);
        }

        int port = (place as IPEndPoint)?.Port ?? ((DnsEndPoint)place).Port;
        BinaryPrimitives.WriteUInt16BigEndian(destination[(1 + length)..], (ushort)port);
        return 1 + length + sizeof(ushort);
    }

    /// <summary>The whole length, from the first two bytes; 0 for an unknown kind.</summary>
    public static int LengthOf(ReadOnlySpan<byte> start) => start switch
    {
        [V4, _, ..] => 1 + 4 + sizeof(ushort),
        [V6, _, ..] => 1 + 16 + sizeof(ushort),
        [Name, byte length, ..] => 2 + length + sizeof(ushort),
        _ => 0,
    };

    /// <summary>Reads one that is known to be whole. A name is read as the unspecified address, for it is never looked up here.</summary>
    public static IPEndPoint Read(ReadOnlySpan<byte> whole) => new(
        whole[0] == Name ? IPAddress.Any : new IPAddress(whole[1..^2]).Unmapped(),
        BinaryPrimitives.ReadUInt16BigEndian(whole[^2..]));
}
