using System.Net;
using Microsoft.Extensions.Logging;
using Spate.Discovery;
using Spate.Discovery.Trackers;
using Spate.Transports;

namespace Spate.Hosting;

internal sealed record DiscoverySettings
{
    public bool UseDht { get; init; }

    /// <summary>Null for the built-in ones.</summary>
    public IReadOnlyList<EndPoint>? DhtRouters { get; init; }

    public bool UseLocalDiscovery { get; init; }

    public string? StateDirectory { get; init; }

    public string? Bind { get; init; }

    public bool Proxied { get; init; }

    public IReadOnlyList<ITrackerProvider> TrackerProviders { get; init; } = [];
}

/// <summary>A client's ways of finding peers, put together over its gateway.</summary>
internal sealed class DiscoveryServices : IAsyncDisposable
{
    private readonly PeerGateway _gateway;

    public DiscoveryServices(
        DiscoverySettings settings, PeerGateway gateway, ReadOnlyMemory<byte> peerId, TimeProvider time, ILoggerFactory loggers)
    {
        _gateway = gateway;
        Trackers = new TrackerHub(peerId, () => gateway.AnnouncedPort, gateway.Datagrams, settings.TrackerProviders, time, new Random(), loggers);
        gateway.RouteChanged += OnRouteChanged;
    }

    public TrackerHub Trackers { get; }

    public IReadOnlyList<IPeerFinder> Finders { get; } = [];

    public async ValueTask DisposeAsync()
    {
        _gateway.RouteChanged -= OnRouteChanged;
        await Trackers.DisposeAsync().ConfigureAwait(false);
    }

    private void OnRouteChanged() => Trackers.ReannounceAll();
}
