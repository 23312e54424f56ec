using System.Net;
using System.Net.Sockets;

namespace Spate.Transports.PortMapping;

/// <summary>A port that a router forwards for a time.</summary>
internal sealed record PortLease(ProtocolType Protocol, int Port, int ExternalPort, IPAddress? ExternalAddress, TimeSpan Lifetime)
{
    /// <summary>How long a lease is asked for: what a crash leaves behind is gone by then.</summary>
    public const int WantedSeconds = 3600;
}

/// <summary>One way of asking one router to forward ports. Failures are <see cref="IOException"/>s.</summary>
internal interface IPortMappingProtocol
{
    string Name { get; }

    /// <summary>Makes or renews a mapping. The router may grant another external port than the one wanted.</summary>
    Task<PortLease> MapAsync(ProtocolType protocol, int port, int wantedExternalPort, CancellationToken cancellationToken);

    Task UnmapAsync(PortLease lease, CancellationToken cancellationToken);
}
