using System.Net;
using Spate.Discovery.Trackers;
using Spate.Hosting;
using Spate.Metadata;
using Spate.Transports.WebSeeds;

namespace Spate;

/// <summary>One torrent in a <see cref="TorrentClient"/>. All its members may be used from any thread.</summary>
public sealed class Torrent
{
    private TorrentFile[]? _files;

    internal Torrent(TorrentSession session) => Session = session;

    /// <summary>Its info hashes. A hybrid torrent's second one may become known only with the metadata.</summary>
    public InfoHashes Hashes => Session.State.Hashes;

    /// <summary>Its name; until the metadata has come, the magnet link's or else the hash.</summary>
    public string Name => Metainfo?.Name ?? Session.Link?.Name ?? Hashes.ToString();

    /// <summary>Null until the metadata has come.</summary>
    public Metainfo? Metainfo => Session.Content?.Metainfo;

    /// <summary>A link by which others can get it.</summary>
    public MagnetLink MagnetLink => Metainfo?.ToMagnetLink() ?? Session.Link ?? new MagnetLink(Hashes);

    /// <summary>The full path of the folder that holds its own file or folder.</summary>
    public string Directory => Session.Directory;

    /// <summary>Empty until the metadata has come.</summary>
    public IReadOnlyList<TorrentFile> Files => Session.Content is { } content
        ? LazyInitializer.EnsureInitialized(
            ref _files, () => [.. content.Metainfo.Files.Select(file => new TorrentFile(Session, content, file))])
        : [];

    /// <summary>A snapshot.</summary>
    public TorrentStatus Status => StatusReports.Of(Session);

    /// <summary>Its own limits. A change takes effect at once.</summary>
    /// <exception cref="ArgumentException">A limit is out of range.</exception>
    public TorrentLimits Limits
    {
        get => Session.State.Limits;
        set => Session.SetLimits(value ?? throw new ArgumentNullException(nameof(value)));
    }

    /// <summary>Whether pieces are fetched in order, not rarest first. Readers get theirs first either way.</summary>
    public bool Sequential
    {
        get => Session.State.IsSequential;
        set => Session.State.IsSequential = value;
    }

    internal TorrentSession Session { get; }

    /// <summary>The connected peers and web seeds.</summary>
    public IReadOnlyList<PeerStatus> GetPeers() => StatusReports.PeersOf(Session);

    /// <summary>The trackers, and how each last answered.</summary>
    public IReadOnlyList<TrackerStatus> GetTrackers() => Session.Presence.Trackers.Status;

    /// <summary>Every piece, in order. Empty until the metadata has come.</summary>
    public IReadOnlyList<PieceStatus> GetPieces() => StatusReports.PiecesOf(Session);

    /// <summary>
    /// Completes once <see cref="Files"/> and <see cref="Metainfo"/> are known. Throws the cause if the torrent fails first.
    /// </summary>
    /// <exception cref="IOException">The torrent has been closed or removed.</exception>
    public Task WaitForMetadataAsync(CancellationToken cancellationToken = default) =>
        Session.Signals.WaitUntilAsync(() => Session.Content is not null, cancellationToken);

    /// <summary>Completes once the data that was already there has been checked. Throws the cause if the torrent fails first.</summary>
    /// <exception cref="IOException">The torrent has been closed or removed.</exception>
    public Task WaitForCheckAsync(CancellationToken cancellationToken = default) =>
        Session.Signals.WaitUntilAsync(() => Session.Content is { IsChecked: true }, cancellationToken);

    /// <summary>Completes once all that is selected is verified and written. Throws the cause if the torrent fails first.</summary>
    /// <exception cref="IOException">The torrent has been closed or removed.</exception>
    public Task WaitForCompletionAsync(CancellationToken cancellationToken = default) =>
        Session.Signals.WaitUntilAsync(() => Session.Content is { IsIdle: true }, cancellationToken);

    /// <summary>
    /// What happens from this call on, until the torrent is removed. A watcher that falls far behind loses the oldest events.
    /// </summary>
    public IAsyncEnumerable<TorrentEvent> WatchAsync(CancellationToken cancellationToken = default) =>
        Session.Signals.Watch(cancellationToken);

    /// <summary>Leaves the swarm, and completes once the torrent's state is saved. What it has can still be read.</summary>
    public Task PauseAsync(CancellationToken cancellationToken = default) => Session.Lifecycle.PauseAsync().WaitAsync(cancellationToken);

    /// <summary>Goes on after a pause, or tries again after a failure.</summary>
    public void Resume() => Session.Lifecycle.Resume();

    /// <summary>Hashes all its data afresh. What proves damaged or missing is fetched again.</summary>
    public Task RecheckAsync(CancellationToken cancellationToken = default)
    {
        Session.Lifecycle.Recheck();
        return WaitForCheckAsync(cancellationToken);
    }

    /// <summary>Completes once all that is verified would survive a power cut, and the resume record says so.</summary>
    public Task SaveStateAsync(CancellationToken cancellationToken = default) =>
        Session.Content?.Disk.SaveAsync(cancellationToken) ?? Task.CompletedTask;

    /// <summary>Moves its files to another folder while it runs. No file that is already there is overwritten.</summary>
    /// <exception cref="IOException">The move failed, and the files are where they were.</exception>
    /// <exception cref="InvalidOperationException">The metadata has not come yet.</exception>
    public async Task MoveAsync(string directory, CancellationToken cancellationToken = default)
    {
        ArgumentException.ThrowIfNullOrEmpty(directory);
        await RequireContent().Disk.MoveAsync(Path.GetFullPath(directory), cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Connects to a peer, given as an <see cref="IPEndPoint"/> or a <see cref="DnsEndPoint"/>, and keeps trying.</summary>
    /// <exception cref="ArgumentException">It is another kind of end point.</exception>
    public void AddPeer(EndPoint peer) => Session.Presence.AddPeer(peer, Session.Network);

    /// <summary>Closes the connection to a peer, and forgets its address. It may be found again.</summary>
    public void DropPeer(IPEndPoint peer)
    {
        ArgumentNullException.ThrowIfNull(peer);
        Session.Presence.Drop(other => other.Equals(peer));
    }

    /// <summary>Closes all connections with an address, and refuses it while the torrent is in the client.</summary>
    public void BlockPeer(IPAddress address)
    {
        ArgumentNullException.ThrowIfNull(address);
        Session.Presence.Block(address);
    }

    /// <summary>Adds a tracker, as a tier of its own.</summary>
    public void AddTracker(Uri url)
    {
        ArgumentNullException.ThrowIfNull(url);
        Session.Presence.Trackers.Add([[url]], Session.Network);
    }

    /// <summary>Adds an HTTP server that has the torrent's files (BEP 19).</summary>
    public void AddWebSeed(Uri url)
    {
        ArgumentNullException.ThrowIfNull(url);
        Session.WebSeeds.Add([url], WebSeedKind.Files, Session.Network);
    }

    /// <summary>Asks the trackers for peers as soon as they allow.</summary>
    public void Reannounce() => Session.Presence.Trackers.Reannounce();

    /// <summary>Sets the priority of a range of pieces. It holds until the priority of a file in that range is changed.</summary>
    /// <exception cref="InvalidOperationException">The metadata has not come yet.</exception>
    /// <exception cref="ArgumentOutOfRangeException">The range goes past the last piece.</exception>
    public void SetPiecePriority(Range pieces, Priority priority) => RequireContent().Select(selection => selection.Set(pieces, priority));

    /// <summary>Sets the priority of every file in one step.</summary>
    /// <exception cref="InvalidOperationException">The metadata has not come yet.</exception>
    public void SetFilePriorities(Func<TorrentFile, Priority> priorityOf)
    {
        ArgumentNullException.ThrowIfNull(priorityOf);
        TorrentContent content = RequireContent();
        Priority[] priorities = [.. Files.Select(priorityOf)];
        content.Select(selection => selection.Set(0, priorities));
    }

    /// <summary>Its name.</summary>
    public override string ToString() => Name;

    private TorrentContent RequireContent() =>
        Session.Content
            ?? throw new InvalidOperationException($"The torrent's metadata has not come yet; await {nameof(WaitForMetadataAsync)} first.");
}
