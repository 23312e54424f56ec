using System.Globalization;
using System.Net;
using System.Net.Sockets;

namespace Spate.WebRtc.Ice;

/// <summary>A UDP address at which one side may be reachable (RFC 8839, section 5.1).</summary>
internal sealed record Candidate(IPEndPoint EndPoint, uint Priority, bool IsReflexive)
{
    /// <summary>What a candidate is worth when a check reveals it.</summary>
    public const uint PeerReflexivePriority = (110 << 24) | (0xFFFF << 8) | 0xFF;

    public static Candidate Host(IPEndPoint endPoint, int rank) => new(endPoint, PriorityOf(126, rank), IsReflexive: false);

    public static Candidate Reflexive(IPEndPoint endPoint, int rank) => new(endPoint, PriorityOf(100, rank), IsReflexive: true);

    /// <summary>
    /// Null for a candidate of no use, such as TCP or a browser's <c>.local</c> name. The browser's own checks will reveal its address.
    /// </summary>
    public static Candidate? Parse(string text) =>
        text.Split(' ', StringSplitOptions.RemoveEmptyEntries) is [_, "1", var transport, var rank, var host, var port, "typ", var type, ..]
        && transport.Equals("udp", StringComparison.OrdinalIgnoreCase)
        && uint.TryParse(rank, CultureInfo.InvariantCulture, out uint priority)
        && ushort.TryParse(port, CultureInfo.InvariantCulture, out ushort number) && number != 0
        && IPAddress.TryParse(host, out IPAddress? address) && IsUnicast(address)
            ? new Candidate(new IPEndPoint(address, number), priority, IsReflexive: type != "host")
            : null;

    /// <summary>Whether an address names one machine, and names it the same from anywhere on the way.</summary>
    public static bool IsUnicast(IPAddress address) => address.AddressFamily == AddressFamily.InterNetwork
        ? address.GetAddressBytes() is [> 0 and < 224, ..] and not [169, 254, ..]
        : !(address.IsIPv6Multicast || address.IsIPv6LinkLocal || address.IsIPv4MappedToIPv6 || address.Equals(IPAddress.IPv6Any));

    public string Format(int foundation) => string.Create(
        CultureInfo.InvariantCulture,
        $"{foundation} 1 udp {Priority} {EndPoint.Address} {EndPoint.Port} typ {(IsReflexive ? "srflx raddr 0.0.0.0 rport 0" : "host")}");

    private static uint PriorityOf(int typePreference, int rank) => (uint)((typePreference << 24) | ((0xFFFF - rank) << 8) | 0xFF);
}
