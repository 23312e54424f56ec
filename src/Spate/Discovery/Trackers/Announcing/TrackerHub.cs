using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;
using Spate.Limits;
using Spate.Transports;

namespace Spate.Discovery.Trackers;

/// <summary>What all of a client's torrents share in dealing with trackers: an identity, one timer and a bound on requests.</summary>
internal sealed partial class TrackerHub : IAsyncDisposable
{
    private readonly ReadOnlyMemory<byte> _peerId;
    private readonly Func<int> _port;
    private readonly ITrackerProvider[] _providers;
    private readonly UdpTrackerSocket _udp;
    private readonly RequestGate _gate = new();
    private readonly CancellationTokenSource _closing = new();
    private readonly ILogger _logger;
    private readonly Pacer _downloads = new(TrackerLimits.DownloadStartSpacing, TrackerLimits.StartBurst);
    private readonly Pacer _seeds = new(TrackerLimits.SeedStartSpacing, TrackerLimits.StartBurst);

    public TrackerHub(
        ReadOnlyMemory<byte> peerId,
        Func<int> port,
        IDatagramSocket datagrams,
        IEnumerable<ITrackerProvider> extra,
        TimeProvider time,
        Random random,
        ILoggerFactory loggers)
    {
        _peerId = peerId;
        _port = port;
        _providers = [.. extra];
        _logger = loggers.CreateLogger<TrackerHub>();
        Time = time;
        Random = random;
        Agenda = new Agenda(time);
        Closing = _closing.Token;
        _udp = new UdpTrackerSocket(datagrams, time, Random);
    }

    public TimeProvider Time { get; }

    public Random Random { get; }

    public Agenda Agenda { get; }

    public CancellationToken Closing { get; }

    public ConcurrentDictionary<TrackerAnnouncer, ISwarmPresence> Started { get; } = new();

    public TrackerAnnouncer For(ISwarmPresence swarm) => new(this, swarm);

    /// <summary>How long a torrent must wait so that thousands do not announce at once. Downloads never queue behind seeds.</summary>
    public TimeSpan TakeTurn(ISwarmPresence swarm)
    {
        Pacer pacer = swarm.Totals.Left > 0 ? _downloads : _seeds;
        lock (pacer)
        {
            return pacer.Reserve(Agenda.Now);
        }
    }

    /// <summary>For when the network has come back, or our address has changed.</summary>
    public void ReannounceAll()
    {
        foreach ((TrackerAnnouncer announcer, ISwarmPresence swarm) in Started)
        {
            announcer.Reannounce(TakeTurn(swarm));
        }
    }

    /// <summary>The tracker at a URL, or null if nothing speaks its protocol.</summary>
    public ITracker? Open(Uri url, INetwork network)
    {
        ITracker? tracker = _providers.Select(provider => provider.CreateTracker(url, network)).FirstOrDefault(each => each is not null);
        tracker ??= url.Scheme switch
        {
            "http" or "https" => new HttpTracker(url, network, Time),
            "udp" => new UdpTracker(url, network, _udp, Time),
            _ => null,
        };
        return tracker is null ? null : new GuardedTracker(url, tracker, Time);
    }

    /// <summary>Announces when there is room.</summary>
    public Task<AnnounceResponse> AnnounceAsync(
        Uri url, ITracker tracker, Func<AnnounceRequest, AnnounceRequest> fillIn, bool urgent, CancellationToken cancellationToken)
    {
        string name = TrackerUrl.NameOf(url);
        return _gate.RunAsync(name, urgent, SendAsync, cancellationToken);

        async Task<AnnounceResponse> SendAsync()
        {
            AnnounceRequest request = fillIn(new AnnounceRequest { InfoHash = default, PeerId = _peerId, Port = _port() });
            try
            {
                AnnounceResponse response = await tracker.AnnounceAsync(request, cancellationToken).ConfigureAwait(false);
                LogAnswered(name, request.InfoHash, request.Event, response.Peers.Count);
                return response;
            }
            catch (TrackerException error)
            {
                LogFailed(name, request.InfoHash, error.Message);
                throw;
            }
        }
    }

    /// <summary>Abandons whatever is under way. Stop the announcers first, so that trackers are told.</summary>
    public async ValueTask DisposeAsync()
    {
        Agenda.Dispose();
        await _closing.CancelAsync().ConfigureAwait(false);
        _udp.Dispose();
    }

    [LoggerMessage(LogLevel.Debug, "{Tracker} answered for {Hash} (event {Event}) with {Peers} peers")]
    private partial void LogAnswered(string tracker, Metadata.InfoHash hash, AnnounceEvent @event, int peers);

    [LoggerMessage(LogLevel.Debug, "{Tracker} failed for {Hash}: {Reason}")]
    private partial void LogFailed(string tracker, Metadata.InfoHash hash, string reason);
}
