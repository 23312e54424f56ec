using System.Net;
using System.Net.Sockets;
using Spate.Transports;

namespace Spate.Discovery;

/// <summary>Who counts as one sender, and whose word on an address is taken.</summary>
internal static class Hosts
{
    /// <summary>
    /// Equal for endpoints that one party gets for free: the ports of an IPv4 address, or a whole IPv6 /64. Off the internet each
    /// endpoint counts by itself, so that a network can live on one machine.
    /// </summary>
    public static IPEndPoint Party(IPEndPoint endPoint)
    {
        if (!AddressRules.IsPublic(endPoint.Address))
        {
            return endPoint;
        }

        Span<byte> bytes = stackalloc byte[16];
        endPoint.Address.TryWriteBytes(bytes, out int length);
        bytes[8..].Clear();
        return new IPEndPoint(endPoint.AddressFamily == AddressFamily.InterNetwork ? endPoint.Address : new IPAddress(bytes[..length]), 0);
    }

    /// <summary>A host on the internet is not told of our own network, and cannot point us into it.</summary>
    public static bool MayShare(IPEndPoint subject, IPEndPoint with) =>
        AddressRules.IsPublic(subject.Address) || !AddressRules.IsPublic(with.Address);
}
