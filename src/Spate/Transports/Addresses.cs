using System.Net;

namespace Spate.Transports;

internal static class Addresses
{
    /// <summary>Turns ::ffff:a.b.c.d into the IPv4 address that it reaches, so that no filter is passed by a change of spelling.</summary>
    public static IPAddress Unmapped(this IPAddress address) => address.IsIPv4MappedToIPv6 ? address.MapToIPv4() : address;

    public static IPEndPoint Unmapped(this IPEndPoint endPoint) =>
        endPoint.Address.IsIPv4MappedToIPv6 ? new IPEndPoint(endPoint.Address.MapToIPv4(), endPoint.Port) : endPoint;

    /// <summary>Whether a name means this machine wherever it is looked up (RFC 6761).</summary>
    public static bool IsLocalhost(string host) => $".{host.TrimEnd('.')}".EndsWith(".localhost", StringComparison.OrdinalIgnoreCase);
}
