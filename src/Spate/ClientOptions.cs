using System.Diagnostics.Metrics;
using System.Net;
using Microsoft.Extensions.Logging;
using Spate.Discovery.Dht;
using Spate.Storage;
using Spate.Transports;

namespace Spate;

/// <summary>How a <see cref="TorrentClient"/> is set up. Start from a preset with <c>with</c>, or from the defaults.</summary>
public sealed record ClientOptions
{
    /// <summary>For small devices: few connections and buffers.</summary>
    public static ClientOptions LowMemory => new()
    {
        MemoryBudget = 8 << 20,
        Limits = new ClientLimits { Connections = 60 },
        TorrentLimits = new TorrentLimits { Connections = 30, UploadSlots = 4 },
    };

    /// <summary>For a server on a fast link: many connections, and many peers served at once.</summary>
    public static ClientOptions Seedbox => new()
    {
        MemoryBudget = 512 << 20,
        Limits = new ClientLimits { Connections = 4000 },
        TorrentLimits = new TorrentLimits { Connections = 500, UploadSlots = 100 },
    };

    /// <summary>
    /// No DHT, local discovery, port mapping or torrents' own trackers. What is left are the peers and trackers that it is given,
    /// the peers that those tell of, and a torrent's web seeds and <c>xs</c> or <c>as</c> addresses.
    /// </summary>
    public static ClientOptions NoDiscovery =>
        new() { UseDht = false, UseLocalDiscovery = false, UsePortMapping = false, UseTrackers = false };

    /// <summary>The TCP and UDP port to listen on. By default, any free one.</summary>
    public int Port { get; init; }

    /// <summary>An address or an interface's name that all traffic must use. Nothing is sent while it is gone.</summary>
    public string? Bind { get; init; }

    /// <summary>A <c>socks5://</c> or <c>http://</c> proxy that all traffic must use.</summary>
    public Uri? Proxy { get; init; }

    /// <summary>What carries connections to peers.</summary>
    public TransportProtocols Transports { get; init; } = TransportProtocols.Both;

    /// <summary>Whether connections to peers are encrypted.</summary>
    public EncryptionMode Encryption { get; init; } = EncryptionMode.Prefer;

    /// <summary>Whether the trackers that a torrent names are used. Those in <see cref="AddOptions.Trackers"/> always are.</summary>
    public bool UseTrackers { get; init; } = true;

    /// <summary>Whether peers are found through the DHT.</summary>
    public bool UseDht { get; init; } = true;

    /// <summary>The nodes through which the DHT is joined, in place of the built-in routers.</summary>
    public IReadOnlyList<EndPoint>? DhtRouters { get; init; }

    /// <summary>How the client's DHT node behaves.</summary>
    public DhtOptions Dht { get; init; } = new();

    /// <summary>Whether peers are found on the local network.</summary>
    public bool UseLocalDiscovery { get; init; } = true;

    /// <summary>Whether peers tell each other of peers.</summary>
    public bool UsePeerExchange { get; init; } = true;

    /// <summary>Whether the router is asked to forward <see cref="Port"/>.</summary>
    public bool UsePortMapping { get; init; } = true;

    /// <summary>Addresses that are never spoken to.</summary>
    public IPBlocklist? Blocklist { get; init; }

    /// <summary>The limits for all torrents together.</summary>
    public ClientLimits Limits { get; init; } = new();

    /// <summary>The limits with which each torrent starts.</summary>
    public TorrentLimits TorrentLimits { get; init; } = new();

    /// <summary>The most bytes held in memory on their way from peers to storage, over all torrents.</summary>
    public long MemoryBudget { get; init; } = 64 << 20;

    /// <summary>Where torrents' data is kept. By default, in files.</summary>
    public IStorageProvider? Storage { get; init; }

    /// <summary>
    /// A folder for resume records, magnet links' metadata and the DHT's table. Without one, data is rechecked at each start.
    /// </summary>
    public string? StateDirectory { get; init; }

    /// <summary>Further transports and kinds of tracker. The client disposes them.</summary>
    public IReadOnlyList<IClientPlugin> Plugins { get; init; } = [];

    /// <summary>Your own extensions to the peer protocol.</summary>
    public IReadOnlyList<IPeerExtension> Extensions { get; init; } = [];

    /// <summary>Where the client logs. By default, nowhere.</summary>
    public ILoggerFactory? LoggerFactory { get; init; }

    /// <summary>Where the client reports its totals, under the meter <c>Spate</c>. By default, nowhere.</summary>
    public IMeterFactory? MeterFactory { get; init; }

    /// <summary>The clock behind every timeout and rate.</summary>
    public TimeProvider TimeProvider { get; init; } = TimeProvider.System;

    /// <summary>A simulation's network.</summary>
    internal IVirtualNetwork? VirtualNetwork { get; init; }

    /// <summary>A simulation's one source of chance. It need not be safe for threads, as a simulation has only one.</summary>
    internal Random? SeededRandom { get; init; }

    /// <summary>Where the client listens and how it goes out. The proxy's password is left out, so this is safe to log.</summary>
    public override string ToString() =>
        $"{nameof(ClientOptions)} {{ Port = {Port}, Bind = {Bind}, Proxy = {(Proxy is { IsAbsoluteUri: true } ? Proxy.Authority : "")} }}";
}
