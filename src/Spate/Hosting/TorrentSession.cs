using Spate.Metadata;
using Spate.Swarm;
using Spate.Transports;

namespace Spate.Hosting;

/// <summary>The parts of one running torrent, and the lock under which its state changes.</summary>
internal sealed class TorrentSession
{
    public TorrentSession(ClientServices services, InfoHashes hashes, MagnetLink? link, AddOptions options, INetwork network)
    {
        (Services, Link, Options, Network) = (services, link, options, network);
        Directory = Path.GetFullPath(options.Directory);
        Torrent = new Torrent(this);
        Rates = new RateLimiters(services.Clock);
        Signals = new TorrentSignals(this);
        Host = new SwarmHost(this);
        Random random = services.Options.SeededRandom ?? new Random();
        Swarm = new TorrentSwarm(new SwarmState(hashes, SettingsOf(services, options), Host, services.Clock, random));
        Presence = new TorrentPresence(this);
        WebSeeds = new WebSeedRoster(this);
        Lifecycle = new TorrentLifecycle(this);
        State.IsSequential = options.Sequential;
        SetLimits(options.Limits ?? services.Options.TorrentLimits);
    }

    /// <summary>Guards the swarm and all state beside it. It is never held across I/O, a user's code, or a call to discovery.</summary>
    public Lock Gate { get; } = new();

    public ClientServices Services { get; }

    public Torrent Torrent { get; }

    public MagnetLink? Link { get; }

    public AddOptions Options { get; }

    /// <summary>The way out under the address filter with which the torrent was first added.</summary>
    public INetwork Network { get; }

    public string Directory { get; set; }

    public TorrentSwarm Swarm { get; }

    public SwarmState State => Swarm.State;

    public SwarmHost Host { get; }

    public RateLimiters Rates { get; }

    public TorrentSignals Signals { get; }

    public TorrentPresence Presence { get; }

    public WebSeedRoster WebSeeds { get; }

    public TorrentLifecycle Lifecycle { get; }

    /// <summary>Null until the metadata is whole.</summary>
    public TorrentContent? Content { get; set; }

    public void SetLimits(TorrentLimits limits)
    {
        OptionChecks.Validate(limits);
        Rates.Set(limits.Rates);
        State.Limits = limits;
    }

    private static SwarmSettings SettingsOf(ClientServices services, AddOptions options) => new()
    {
        PeerId = services.PeerId,
        HasDht = services.Discovery.Dht is not null,
        UsePeerExchange = services.Options.UsePeerExchange,
        Extensions = [.. services.Options.Extensions.Select(extension => extension.Name)],
        MemoryBudget = services.Options.MemoryBudget,
        CacheSize = options.CacheSize,
        IsReadOnly = options.ReadOnly,
        IsOnDemand = options.OnDemand || options.CacheSize is not null,
        IsMetadataOnly = options.MetadataOnly,
    };
}
