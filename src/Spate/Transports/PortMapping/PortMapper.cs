using System.Net.NetworkInformation;
using System.Net.Sockets;
using Microsoft.Extensions.Logging;
using Spate.Limits;
using Spate.Transports.Routing;

namespace Spate.Transports.PortMapping;

/// <summary>Keeps a port forwarded, by whichever protocol a router speaks. It works in the background from start to end.</summary>
internal sealed partial class PortMapper(
    Func<IEnumerable<Router>> findRouters, int port, IReadOnlyList<ProtocolType> protocols, TimeProvider time, ILogger logger) : IDisposable
{
    private static readonly TimeSpan FirstPause = TimeSpan.FromSeconds(15);
    private static readonly TimeSpan LongestPause = TimeSpan.FromMinutes(15);

    private readonly CancellationTokenSource _stop = new();
    private readonly Dictionary<ProtocolType, PortLease> _leases = [];
    private IPortMappingProtocol? _grantor;
    private volatile PortLease? _lease;

    /// <summary>The port or the address at which peers outside reach this client has changed.</summary>
    public event Action? Changed;

    /// <summary>The lease for the first protocol, while there is one.</summary>
    public PortLease? Lease => _lease;

    /// <summary>Ends soon after disposal, once the mappings are removed or the router has had its time.</summary>
    public Task Completion { get; private set; } = Task.CompletedTask;

    public void Start() => Completion = Task.Run(() => RunAsync(_stop.Token));

    public void Dispose() => _stop.Cancel();

    private async Task RunAsync(CancellationToken stop)
    {
        try
        {
            for (TimeSpan pause = FirstPause; ; pause = pause * 2 < LongestPause ? pause * 2 : LongestPause)
            {
                foreach (IPortMappingProtocol candidate in Candidates())
                {
                    if (await KeepAsync(candidate, stop).ConfigureAwait(false))
                    {
                        pause = FirstPause;
                        break;
                    }
                }

                await Task.Delay(pause, time, stop).ConfigureAwait(false);
            }
        }
        catch (OperationCanceledException)
        {
            await UnmapAsync().ConfigureAwait(false);
        }
    }

    private IPortMappingProtocol[] Candidates()
    {
        try
        {
            return [.. findRouters().SelectMany(WaysToAsk)];
        }
        catch (Exception error) when (error is NetworkInformationException or PlatformNotSupportedException)
        {
            return [];
        }
    }

    private IPortMappingProtocol[] WaysToAsk(Router router) => [new Pcp(router, time), new NatPmp(router, time), new Upnp(router, time)];

    /// <summary>Maps and renews until that fails, and returns whether it ever worked.</summary>
    private async Task<bool> KeepAsync(IPortMappingProtocol router, CancellationToken stop)
    {
        _grantor = router;
        try
        {
            while (true)
            {
                // Peers are told of one port, so the later protocols ask for the one that the first was given.
                foreach (ProtocolType protocol in protocols)
                {
                    int wanted = (_leases.GetValueOrDefault(protocol) ?? _leases.GetValueOrDefault(protocols[0]))?.ExternalPort ?? port;
                    _leases[protocol] = await MapAsync(router, protocol, wanted, stop).ConfigureAwait(false);
                }

                Publish(_leases[protocols[0]]);
                double seconds = Math.Clamp(_leases.Values.Min(lease => lease.Lifetime.TotalSeconds), 10, PortLease.WantedSeconds);
                await Task.Delay(TimeSpan.FromSeconds(seconds / 2), time, stop).ConfigureAwait(false);
            }
        }
        catch (IOException error)
        {
            LogFailed(logger, router.Name, error.Message);
            bool worked = _lease is not null;
            await UnmapAsync().ConfigureAwait(false);
            Publish(null);
            return worked;
        }
    }

    private async Task<PortLease> MapAsync(IPortMappingProtocol router, ProtocolType protocol, int wanted, CancellationToken stop)
    {
        PortLease lease = await Deadline
            .RunAsync(token => router.MapAsync(protocol, port, wanted, token), "The router", TransportLimits.RouterTimeout, time, stop)
            .ConfigureAwait(false);
        return lease.ExternalPort != 0 && lease.Lifetime > TimeSpan.Zero ? lease : throw new IOException("The router granted no port.");
    }

    private void Publish(PortLease? lease)
    {
        (PortLease? before, _lease) = (_lease, lease);
        if (before?.ExternalPort == lease?.ExternalPort && Equals(before?.ExternalAddress, lease?.ExternalAddress))
        {
            return;
        }

        if (lease is not null)
        {
            LogMapped(logger, _grantor!.Name, lease.ExternalPort, port);
        }

        // The first mapping of the same port changes nothing that trackers have been told.
        if (before is not null || lease?.ExternalPort != port)
        {
            Changed?.Invoke();
        }
    }

    private async Task UnmapAsync()
    {
        using var timeout = new CancellationTokenSource(TransportLimits.UnmapTimeout, time);
        await Task.WhenAll(_leases.Values.Select(lease => _grantor!.UnmapAsync(lease, timeout.Token)))
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _leases.Clear();
    }

    [LoggerMessage(LogLevel.Information, "{Protocol}: the router forwards its port {ExternalPort} to port {Port}")]
    private static partial void LogMapped(ILogger logger, string protocol, int externalPort, int port);

    [LoggerMessage(LogLevel.Debug, "{Protocol}: {Reason}")]
    private static partial void LogFailed(ILogger logger, string protocol, string reason);
}
