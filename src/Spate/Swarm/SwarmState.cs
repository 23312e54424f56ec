using Spate.Metadata;
using Spate.Picking;

namespace Spate.Swarm;

/// <summary>What never changes about a swarm.</summary>
internal sealed record SwarmSettings
{
    public required ReadOnlyMemory<byte> PeerId { get; init; }

    public bool HasDht { get; init; }

    public bool UsePeerExchange { get; init; } = true;

    /// <summary>The names of the user's extensions.</summary>
    public IReadOnlyList<string> Extensions { get; init; } = [];

    public long MemoryBudget { get; init; } = 64 << 20;

    public long? CacheSize { get; init; }

    public bool IsReadOnly { get; init; }

    /// <summary>Whether it may want data at any moment, although nothing is selected.</summary>
    public bool IsOnDemand { get; init; }

    public bool IsMetadataOnly { get; init; }
}

/// <summary>What the parts of one swarm all look at.</summary>
internal sealed class SwarmState(InfoHashes hashes, SwarmSettings settings, ISwarmHost host, Clock clock, Random random)
{
    public SwarmSettings Settings { get; } = settings;

    public ISwarmHost Host { get; } = host;

    public Random Random { get; } = random;

    public TimeSpan Now => clock.Now;

    public InfoHashes Hashes => Metainfo?.Hashes ?? hashes;

    public Metainfo? Metainfo { get; set; }

    /// <summary>Null until the data on disk has been checked.</summary>
    public Inventory? Inventory { get; set; }

    public IPieceSink? Sink { get; set; }

    /// <summary>Null while there is nothing that could be fetched.</summary>
    public Downloader? Downloader { get; set; }

    /// <summary>While storage takes no writes, no block is asked for or accepted.</summary>
    public bool IsStorageHeld { get; set; }

    public TorrentLimits Limits { get; set; } = new();

    public bool IsSequential { get; set; }

    public List<Peer> Peers { get; } = [];

    public BanList Bans { get; } = new();

    public Flow Received { get; } = new();

    public Flow Uploaded { get; } = new();

    public long WastedBytes { get; set; }

    /// <summary>Whether peers have been told that we want nothing (BEP 21).</summary>
    public bool IsUploadOnly { get; set; }

    public bool SharesPeers => Settings.UsePeerExchange && Metainfo?.IsPrivate != true;

    public void Ban(PeerIdentity culprit, string why)
    {
        if (Bans.Add(culprit))
        {
            Host.Raise(new WarningEvent($"Banned {culprit}: {why}."));
            foreach (Peer peer in Peers.Where(peer => Bans.Contains(peer.Identity)))
            {
                peer.Close(why);
            }
        }
    }
}
