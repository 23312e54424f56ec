using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using Spate.Discovery.Trackers;
using Spate.Metadata;
using Spate.Storage;
using Spate.Swarm;
using Spate.Transports;
using Spate.Wire;

namespace Spate.Hosting;

/// <summary>What all of a client's torrents share.</summary>
internal sealed class ClientServices : IPluginHost, IAsyncDisposable
{
    private const int QuietTorrentsASecond = 2000;
    private static readonly TimeSpan Beat = TimeSpan.FromMilliseconds(250);

    private readonly List<IClientPlugin> _plugins = [];
    private readonly Doorman _doorman;
    private readonly ITimer _heartbeat;
    private readonly Lazy<Task> _disposal;
    private int _isBeating;

    public ClientServices(ClientOptions options)
    {
        OptionChecks.Validate(options);
        Options = options;
        Clock = new Clock(options.TimeProvider);
        Loggers = options.LoggerFactory ?? NullLoggerFactory.Instance;
        Log = Loggers.CreateLogger("Spate.Torrent");
        PeerId = ClientNames.NewPeerId(options.SeededRandom ?? Random.Shared);
        string? state = options.StateDirectory is null ? null : Path.GetFullPath(options.StateDirectory);
        Storage = options.Storage
            ?? new FileStorage(new FileStorageOptions { PartsDirectory = state is null ? null : Path.Join(state, "parts") });
        Records = state is null ? null : new ResumeStore(state);
        Memory = new MemoryBudget(options.MemoryBudget, Clock);
        Connections = new ConnectionQuota(Clock);
        (Overall, Local) = (new RateLimiters(Clock), new RateLimiters(Clock));
        Limits = options.Limits;
        _doorman = new Doorman(this);
        _disposal = new Lazy<Task>(CloseAsync);
        Gateway = new PeerGateway(GatewaySettingsOf(options), _doorman.Admit, Time, Loggers) { Blocklist = options.Blocklist };
        Discovery = new DiscoveryServices(DiscoverySettingsOf(options), Gateway, PeerId, Time, Loggers);
        Gateway.RouteChanged += () => Array.ForEach(Torrents.All, session => session.Presence.RetryPeers());
        _heartbeat = Time.CreateTimer(_ => Tick(), null, Beat, Beat);
        AttachPlugins();
        if (options.MeterFactory is { } meters)
        {
            new ClientMetrics(() => StatusReports.Of(this), Time).Publish(meters);
        }
    }

    public ClientOptions Options { get; }

    public Clock Clock { get; }

    public TimeProvider Time => Clock.Provider;

    public ILoggerFactory Loggers { get; }

    public ILogger Log { get; }

    public ReadOnlyMemory<byte> PeerId { get; }

    public string? Bind => Options.Bind;

    public Uri? Proxy => Options.Proxy;

    TimeProvider IPluginHost.TimeProvider => Time;

    ILoggerFactory IPluginHost.LoggerFactory => Loggers;

    public TorrentRegistry Torrents { get; } = new();

    public PathClaims Claims { get; } = new();

    public PeerGateway Gateway { get; }

    public DiscoveryServices Discovery { get; }

    public IStorageProvider Storage { get; }

    public ResumeStore? Records { get; }

    /// <summary>Each check uses all cores; several run at once only so that a short one need not wait for a long one.</summary>
    public SemaphoreSlim Checks { get; } = new(4);

    /// <summary>Each save holds a thread while the disk syncs.</summary>
    public SemaphoreSlim Saves { get; } = new(4);

    public MemoryBudget Memory { get; }

    public ConnectionQuota Connections { get; }

    public ClientLimits Limits
    {
        get;
        set
        {
            OptionChecks.Validate(value);
            Overall.Set(value.Rates);
            Local.Set(value.LocalRates ?? default);
            Connections.Limit = value.Connections;
            field = value;
        }
    }

    /// <summary>How much one connection reads or writes at once: the more there are, the less each gets.</summary>
    public int BatchSize => (int)Math.Clamp(Options.MemoryBudget / 8 / Math.Max(1, Connections.Used), 32 << 10, 256 << 10);

    private RateLimiters Overall { get; }

    private RateLimiters Local { get; }

    public RateLimiters RatesFor(bool isLocal) => isLocal && Limits.LocalRates is not null ? Local : Overall;

    public IPEndPoint? ListenEndPoint() =>
        Proxy is null ? new IPEndPoint(Gateway.ExternalAddress ?? IPAddress.Any, Gateway.AnnouncedPort) : null;

    public IReadOnlyList<Socket> OpenUdpSockets() => Gateway.OpenUdpSockets();

    public void AddPeer(InfoHash swarm, PeerChannel channel) => _doorman.Admit(channel, swarm);

    public ValueTask DisposeAsync() => new(_disposal.Value);

    private static GatewaySettings GatewaySettingsOf(ClientOptions options) => new()
    {
        Port = options.Port,
        Bind = options.Bind,
        Proxy = options.Proxy,
        Transports = options.Transports,
        Encryption = options.Encryption,
        PortMapping = options.UsePortMapping,
        VirtualNetwork = options.VirtualNetwork,
    };

    private static DiscoverySettings DiscoverySettingsOf(ClientOptions options) => new()
    {
        UseDht = options.UseDht,
        DhtRouters = options.DhtRouters,
        Dht = options.Dht,
        UseLocalDiscovery = options.UseLocalDiscovery,
        StateDirectory = options.StateDirectory,
        Bind = options.Bind,
        Proxied = options.Proxy is not null,
        TrackerProviders = [.. options.Plugins.OfType<ITrackerProvider>()],
        SeededRandom = options.SeededRandom,
    };

    private void AttachPlugins()
    {
        try
        {
            foreach (IClientPlugin plugin in Options.Plugins)
            {
                plugin.Attach(this);
                _plugins.Add(plugin);
            }
        }
        catch
        {
            // No caller gets this client, so none could free its port. The plug-in that refused may be serving another.
            _ = _disposal.Value;
            throw;
        }
    }

    /// <summary>The one timer for all torrents.</summary>
    private void Tick()
    {
        if (Interlocked.Exchange(ref _isBeating, 1) == 0)
        {
            TimeSpan now = Clock.Now;
            TorrentSession[] sessions = Torrents.All;
            TimeSpan rest = TimeSpan.FromSeconds(1 + (sessions.Length / QuietTorrentsASecond));
            foreach (TorrentSession session in sessions)
            {
                session.Lifecycle.Tick(now, rest);
            }

            Memory.Trim();
            Volatile.Write(ref _isBeating, 0);
        }
    }

    private async Task CloseAsync()
    {
        await _heartbeat.DisposeAsync().ConfigureAwait(false);
        try
        {
            await Task.WhenAll(Torrents.Seal().Select(session => session.Lifecycle.CloseAsync(Closing.Save))).ConfigureAwait(false);
        }
        finally
        {
            foreach (IAsyncDisposable plugin in _plugins.OfType<IAsyncDisposable>())
            {
                await plugin.DisposeAsync().ConfigureAwait(false);
            }

            await Discovery.DisposeAsync().ConfigureAwait(false);
            await Gateway.DisposeAsync().ConfigureAwait(false);
            _doorman.Dispose();
        }
    }
}
