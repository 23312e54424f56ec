using System.Net;
using System.Net.Sockets;

namespace Spate.Transports;

/// <summary>Tells the internet's addresses from the rest, for a server that fetches what its users name.</summary>
public static class AddressRules
{
    private static readonly IPNetwork GlobalUnicast = IPNetwork.Parse("2000::/3");
    private static readonly IPNetwork Nat64 = IPNetwork.Parse("64:ff9b::/96");
    private static readonly IPNetwork SixToFour = IPNetwork.Parse("2002::/16");

    // IANA's special-purpose ranges, less those that are local.
    private static readonly IPNetwork[] Reserved = Addresses.Networks(
        "0.0.0.0/8", "100.64.0.0/10", "192.0.0.0/24", "192.0.2.0/24", "192.88.99.0/24", "198.18.0.0/15", "198.51.100.0/24",
        "203.0.113.0/24", "224.0.0.0/3", "2001::/23", "2001:db8::/32", "3fff::/20");

    /// <summary>
    /// Whether an address belongs to a host on the internet: it is not loopback, private, link-local, carrier-grade NAT, multicast
    /// or reserved. An IPv6 address that stands for an IPv4 one (mapped, NAT64, 6to4) is judged by that one.
    /// </summary>
    public static bool IsPublic(IPAddress address)
    {
        ArgumentNullException.ThrowIfNull(address);
        IPAddress reached = Reached(address.Unmapped());
        return (reached.AddressFamily == AddressFamily.InterNetwork || GlobalUnicast.Contains(reached))
            && !reached.IsLocal()
            && !reached.IsIn(Reserved);
    }

    private static IPAddress Reached(IPAddress address) =>
        Nat64.Contains(address) ? new IPAddress(address.GetAddressBytes().AsSpan(12))
        : SixToFour.Contains(address) ? new IPAddress(address.GetAddressBytes().AsSpan(2, 4))
        : address;
}
