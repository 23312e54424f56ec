using System.Net;
using Microsoft.Extensions.Logging;
using Spate.Discovery;
using Spate.Discovery.Dht;
using Spate.Discovery.Krpc;
using Spate.Limits;
using Spate.Storage;
using Spate.Transports;

namespace Spate.Hosting;

/// <summary>The I/O around a DHT node's policy: looking up the routers' names, and keeping the table between runs.</summary>
internal sealed partial class DhtHost : IAsyncDisposable
{
    private const int TicksPerSave = 20;

    private static readonly TimeSpan Tick = TimeSpan.FromSeconds(30);

    private static readonly EndPoint[] PublicRouters =
    [
        new DnsEndPoint("dht.libtorrent.org", 25401),
        new DnsEndPoint("dht.transmissionbt.com", 6881),
        new DnsEndPoint("router.bittorrent.com", 6881),
        new DnsEndPoint("router.utorrent.com", 6881),
    ];

    private readonly Dictionary<EndPoint, IReadOnlyList<EndPoint>> _resolved = [];
    private readonly IReadOnlyList<EndPoint>? _ownRouters;
    private readonly INetwork _network;
    private readonly DhtCore _core;
    private readonly ILogger _logger;
    private readonly string? _file;
    private readonly string _place;
    private readonly Task _running;

    public DhtHost(DiscoverySettings settings, PeerGateway gateway, TimeProvider time, Random random, ILoggerFactory loggers)
    {
        _ownRouters = settings.DhtRouters;
        _network = gateway.Network;
        _logger = loggers.CreateLogger<DhtNode>();
        _file = settings.StateDirectory is { } folder ? Path.Join(folder, "dht") : null;
        _place = $"{gateway.Port} {settings.Bind} {settings.Proxied}";
        var socket = new KrpcSocket(gateway.Datagrams, time, random) { IsReadOnly = settings.Dht.ReadOnly, BelongsToClient = true };
        _core = new DhtCore(socket, settings.Dht.Verifier, Load(), random);
        Node = new DhtNode(_core);

        // Behind a proxy, the only port that leads to us is the one that it relays our packets from.
        Finder = new SwarmAnnouncer(_core, () => (gateway.AnnouncedPort, Implied: settings.Proxied));
        _running = RunAsync(time, socket.Closing);
    }

    public DhtNode Node { get; }

    public IPeerFinder Finder { get; }

    public void Rejoin()
    {
        lock (_core.Gate)
        {
            _core.Rejoin();
        }

        ResolveRouters();
    }

    public async ValueTask DisposeAsync()
    {
        _core.Socket.Close();
        await _running.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await SaveAsync().ConfigureAwait(false);
    }

    private async Task RunAsync(TimeProvider time, CancellationToken cancellationToken)
    {
        for (long tick = 1; ; tick++)
        {
            if (Node.NodeCount == 0)
            {
                ResolveRouters();
            }

            await Task.Delay(Tick, time, cancellationToken).ConfigureAwait(false);
            if (tick % TicksPerSave == 2)
            {
                await SaveAsync().ConfigureAwait(false);
            }
        }
    }

    // Each by itself, so that one slow name holds up neither the others nor an exit.
    private void ResolveRouters()
    {
        foreach (EndPoint router in _ownRouters ?? PublicRouters)
        {
            _ = ResolveAsync(router);
        }
    }

    private async Task ResolveAsync(EndPoint router)
    {
        try
        {
            IReadOnlyList<EndPoint> places = router is DnsEndPoint name
                ? await _network.ResolveAsync(name.Host, name.Port, _core.Socket.Closing).ConfigureAwait(false)
                : [router is IPEndPoint address ? address.Unmapped() : router];
            lock (_core.Gate)
            {
                _resolved[router] = places;
                _core.UseRouters([.. _resolved.Values.SelectMany(each => each)], areSignposts: _ownRouters is null);
            }
        }
        catch (Exception error) when (error is IOException or OperationCanceledException or ObjectDisposedException)
        {
            LogNoRouter(error.Message);
        }
    }

    private DhtState? Load()
    {
        try
        {
            return _file is not null && new FileInfo(_file) is { Exists: true, Length: <= DhtLimits.StateFileBytes }
                ? DhtState.Read(File.ReadAllBytes(_file), _place)
                : null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            LogNotKept(error.Message);
            return null;
        }
    }

    private async Task SaveAsync()
    {
        DhtState state;
        lock (_core.Gate)
        {
            state = _core.State;
        }

        try
        {
            if (_file is not null && state.Nodes.Count > 0)
            {
                await AtomicFile.WriteAsync(_file, state.Encode(_place), CancellationToken.None).ConfigureAwait(false);
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            LogNotKept(error.Message);
        }
    }

    [LoggerMessage(LogLevel.Debug, "A DHT router cannot be used: {Reason}")]
    private partial void LogNoRouter(string reason);

    [LoggerMessage(LogLevel.Warning, "The DHT's nodes are not kept between runs: {Reason}")]
    private partial void LogNotKept(string reason);
}
