using System.Net;
using Microsoft.Extensions.Logging;
using Spate.Discovery;
using Spate.Discovery.Dht;
using Spate.Discovery.LocalPeers;
using Spate.Discovery.Trackers;
using Spate.Transports;
using Spate.Wire;

namespace Spate.Hosting;

internal sealed record DiscoverySettings
{
    public bool UseDht { get; init; }

    /// <summary>Null for the built-in ones.</summary>
    public IReadOnlyList<EndPoint>? DhtRouters { get; init; }

    public DhtOptions Dht { get; init; } = new();

    public bool UseLocalDiscovery { get; init; }

    public string? StateDirectory { get; init; }

    public string? Bind { get; init; }

    public bool Proxied { get; init; }

    public IReadOnlyList<ITrackerProvider> TrackerProviders { get; init; } = [];

    public Random? SeededRandom { get; init; }
}

/// <summary>A client's ways of finding peers, put together over its gateway.</summary>
internal sealed class DiscoveryServices : IAsyncDisposable
{
    private readonly PeerGateway _gateway;
    private readonly DhtHost? _dht;
    private readonly LocalDiscovery? _local;

    public DiscoveryServices(
        DiscoverySettings settings, PeerGateway gateway, ReadOnlyMemory<byte> peerId, TimeProvider time, ILoggerFactory loggers)
    {
        Random random = settings.SeededRandom ?? new SecureRandom();
        _gateway = gateway;
        Trackers = new TrackerHub(peerId, () => gateway.AnnouncedPort, gateway.Datagrams, settings.TrackerProviders, time, random, loggers);
        _dht = settings.UseDht ? new DhtHost(settings, gateway, time, random, loggers) : null;

        // Multicast cannot go through a proxy, and would tell the local network what the proxy is there to hide.
        _local = settings.UseLocalDiscovery && !settings.Proxied
            ? new LocalDiscovery(new MulticastChannel(settings.Bind, time), () => gateway.Port, time, random)
            : null;
        Finders = [.. new[] { _dht?.Finder, _local }.OfType<IPeerFinder>()];
        gateway.RouteChanged += OnRouteChanged;
    }

    public TrackerHub Trackers { get; }

    public IReadOnlyList<IPeerFinder> Finders { get; }

    public DhtNode? Dht => _dht?.Node;

    /// <summary>Offers the node that a peer has named in a PORT message. A table that is full enough has no need of it.</summary>
    public void AddDhtNode(IPEndPoint node)
    {
        if (Dht is { NodeCount: < 8 * RoutingTable.K } dht && CompactEndPoint.IsUnicast(node))
        {
            dht.AddNode(node);
        }
    }

    public async ValueTask DisposeAsync()
    {
        _gateway.RouteChanged -= OnRouteChanged;
        _local?.Dispose();
        await Trackers.DisposeAsync().ConfigureAwait(false);
        if (_dht is not null)
        {
            await _dht.DisposeAsync().ConfigureAwait(false);
        }
    }

    private void OnRouteChanged()
    {
        Trackers.ReannounceAll();
        _dht?.Rejoin();
    }
}
