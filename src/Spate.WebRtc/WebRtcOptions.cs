using System.Net;

namespace Spate.WebRtc;

/// <summary>Settings for a <see cref="WebRtcPlugin"/>.</summary>
public sealed record WebRtcOptions
{
    /// <summary>
    /// Servers that tell us our address outside a NAT; the first four are used. They are asked only when there is an offer to make
    /// or answer. With none, a client behind a NAT reaches few peers beyond its own network.
    /// </summary>
    public IReadOnlyList<EndPoint> StunServers { get; init; } =
        [new DnsEndPoint("stun.l.google.com", 19302), new DnsEndPoint("stun.cloudflare.com", 3478)];
}
