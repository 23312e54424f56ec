using System.Net;

namespace Spate.Transports;

internal static class Addresses
{
    private static readonly IPNetwork[] Local = Networks(
        "127.0.0.0/8", "10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16", "169.254.0.0/16", "::1/128", "fc00::/7", "fe80::/10", "fec0::/10");

    /// <summary>Turns ::ffff:a.b.c.d into the IPv4 address that it reaches, so that no filter is passed by a change of spelling.</summary>
    public static IPAddress Unmapped(this IPAddress address) => address.IsIPv4MappedToIPv6 ? address.MapToIPv4() : address;

    public static IPEndPoint Unmapped(this IPEndPoint endPoint) =>
        endPoint.Address.IsIPv4MappedToIPv6 ? new IPEndPoint(endPoint.Address.MapToIPv4(), endPoint.Port) : endPoint;

    public static bool IsUnspecified(this IPAddress address) => address.Equals(IPAddress.Any) || address.Equals(IPAddress.IPv6Any);

    /// <summary>Whether an address is loopback, private or link-local.</summary>
    public static bool IsLocal(this IPAddress address) => address.Unmapped().IsIn(Local);

    public static bool IsIn(this IPAddress address, ReadOnlySpan<IPNetwork> networks)
    {
        foreach (IPNetwork network in networks)
        {
            if (network.Contains(address))
            {
                return true;
            }
        }

        return false;
    }

    public static IPNetwork[] Networks(params string[] blocks) => Array.ConvertAll(blocks, IPNetwork.Parse);

    /// <summary>Whether a name means this machine wherever it is looked up (RFC 6761).</summary>
    public static bool IsLocalhost(string host) => $".{host.TrimEnd('.')}".EndsWith(".localhost", StringComparison.OrdinalIgnoreCase);
}
