using System.Net;
using Spate.Metadata;
using Spate.Storage;

namespace Spate;

/// <summary>How one torrent is added.</summary>
public sealed record AddOptions
{
    /// <summary>The folder in which the torrent's own file or folder is placed. By default, the current one.</summary>
    public string Directory { get; init; } = ".";

    /// <summary>Where its data is kept, if not in the client's storage.</summary>
    public IStorageProvider? Storage { get; init; }

    /// <summary>Whether it waits for <see cref="Torrent.Resume"/> before it contacts anyone.</summary>
    public bool Paused { get; init; }

    /// <summary>Whether nothing is fetched until it is given a priority or read.</summary>
    public bool OnDemand { get; init; }

    /// <summary>Whether it only seeds what is there, and never writes or fetches.</summary>
    public bool ReadOnly { get; init; }

    /// <summary>Whether it stops once it has the metadata, with v2's piece layers, and never touches storage.</summary>
    public bool MetadataOnly { get; init; }

    /// <summary>Keeps at most this many bytes, in memory, and nothing on disk. Only what is read is fetched.</summary>
    public long? CacheSize { get; init; }

    /// <summary>Whether pieces are fetched in order, not rarest first.</summary>
    public bool Sequential { get; init; }

    /// <summary>Gives each file its first priority, before anything is fetched. It overrides a magnet link's choice of files.</summary>
    public Func<MetainfoFile, Priority>? FilePriority { get; init; }

    /// <summary>Trackers beside the torrent's own.</summary>
    public IReadOnlyList<Uri> Trackers { get; init; } = [];

    /// <summary>Web seeds beside the torrent's own.</summary>
    public IReadOnlyList<Uri> WebSeeds { get; init; } = [];

    /// <summary>Peers to connect to, each an <see cref="IPEndPoint"/> or a <see cref="DnsEndPoint"/>.</summary>
    public IReadOnlyList<EndPoint> Peers { get; init; } = [];

    /// <summary>The torrent's limits, if not <see cref="ClientOptions.TorrentLimits"/>.</summary>
    public TorrentLimits? Limits { get; init; }

    /// <summary>
    /// For a source that is not trusted: the addresses that its URL, trackers, web seeds and peers may lead to.
    /// With a filter, the source is never read as a local path. Reuse one delegate, as connections are pooled by it.
    /// </summary>
    public Func<IPAddress, bool>? AddressFilter { get; init; }
}
