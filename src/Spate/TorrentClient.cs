using System.Net;
using Spate.Discovery.Dht;
using Spate.Discovery.Trackers;
using Spate.Hosting;
using Spate.Metadata;
using Spate.Storage;
using Spate.Transports;

namespace Spate;

/// <summary>Downloads and seeds any number of torrents over one port. All its members may be used from any thread.</summary>
public sealed class TorrentClient : IAsyncDisposable
{
    private readonly ClientServices _services;

    /// <summary>Starts listening.</summary>
    /// <exception cref="ArgumentException">An option is out of range, or two contradict each other.</exception>
    /// <exception cref="IOException">The port is busy.</exception>
    public TorrentClient(ClientOptions? options = null) => _services = new ClientServices(options ?? new ClientOptions());

    /// <summary>The port that it listens on.</summary>
    public int Port => _services.Gateway.Port;

    /// <summary>The 20 bytes by which peers and trackers know it.</summary>
    public ReadOnlyMemory<byte> PeerId => _services.PeerId;

    /// <summary>The torrents, in the order in which they were added.</summary>
    public IReadOnlyList<Torrent> Torrents => Array.ConvertAll(_services.Torrents.All, session => session.Torrent);

    /// <summary>The totals over all torrents, as a snapshot.</summary>
    public ClientStatus Status => StatusReports.Of(_services);

    /// <summary>The limits for all torrents together. A change takes effect at once.</summary>
    /// <exception cref="ArgumentException">A limit is out of range.</exception>
    public ClientLimits Limits
    {
        get => _services.Limits;
        set => _services.Limits = value ?? throw new ArgumentNullException(nameof(value));
    }

    /// <summary>Addresses that are never spoken to. A change also drops the peers that it covers.</summary>
    public IPBlocklist? Blocklist
    {
        get => _services.Gateway.Blocklist;
        set => _services.Gateway.Blocklist = value;
    }

    /// <summary>The client's DHT node, unless that is turned off.</summary>
    public DhtNode? Dht => _services.Discovery.Dht;

    /// <summary>A way to the network that obeys the client's bound interface, proxy and blocklist.</summary>
    public INetwork Network => _services.Gateway.Network;

    /// <summary>
    /// The same as <see cref="Network"/>, less the addresses that the filter refuses; see <see cref="AddOptions.AddressFilter"/>.
    /// </summary>
    /// <param name="filter">Reuse one delegate, as connections are pooled by it.</param>
    public INetwork GetRestrictedNetwork(Func<IPAddress, bool> filter)
    {
        ArgumentNullException.ThrowIfNull(filter);
        return _services.Gateway.Restricted(filter);
    }

    /// <summary>A tracker to announce to or scrape by hand, over <see cref="Network"/>. Torrents see to their own.</summary>
    /// <exception cref="NotSupportedException">Neither the engine nor a plug-in speaks the URL's protocol.</exception>
    public ITracker OpenTracker(Uri url)
    {
        ArgumentNullException.ThrowIfNull(url);
        return _services.Discovery.Trackers.Open(url, Network)
            ?? throw new NotSupportedException($"{url.Scheme}:// trackers are not supported.");
    }

    /// <summary>
    /// Adds a magnet link, an info hash, or a .torrent file's path or URL. It returns before a magnet link's metadata has come.
    /// A torrent that is there already gains the new trackers, web seeds and peers, and is returned.
    /// </summary>
    /// <exception cref="InvalidTorrentException">The source is none of these.</exception>
    /// <exception cref="IOException">The file cannot be read.</exception>
    /// <exception cref="HttpRequestException">The URL's server cannot be reached, or refuses.</exception>
    /// <exception cref="ArgumentException">An option is out of range, or two contradict each other.</exception>
    /// <exception cref="ObjectDisposedException">The client has been disposed.</exception>
    public Task<Torrent> AddAsync(string source, AddOptions? options = null, CancellationToken cancellationToken = default) =>
        AddAsync(TorrentSource.Parse(source), options, cancellationToken);

    /// <summary>Adds the content of a .torrent file.</summary>
    /// <exception cref="InvalidTorrentException">It is no torrent.</exception>
    public Task<Torrent> AddAsync(
        ReadOnlyMemory<byte> torrentFile, AddOptions? options = null, CancellationToken cancellationToken = default) =>
        AddAsync(TorrentSource.FromBytes(torrentFile.ToArray()), options, cancellationToken);

    /// <summary>Adds a torrent that has been read or made.</summary>
    public Task<Torrent> AddAsync(Metainfo metainfo, AddOptions? options = null, CancellationToken cancellationToken = default) =>
        AddAsync(TorrentSource.From(metainfo), options, cancellationToken);

    /// <summary>Adds a magnet link that has been read or made.</summary>
    public Task<Torrent> AddAsync(MagnetLink magnet, AddOptions? options = null, CancellationToken cancellationToken = default) =>
        AddAsync(TorrentSource.From(magnet), options, cancellationToken);

    /// <inheritdoc cref="AddAsync(string, AddOptions?, CancellationToken)"/>
    public Task<Torrent> AddAsync(TorrentSource source, AddOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(source);
        return TorrentIntake.AddAsync(_services, source, options ?? new AddOptions(), known: null, cancellationToken);
    }

    /// <summary>Makes a torrent of a file or folder, and seeds it from where it is, without ever writing there.</summary>
    /// <exception cref="IOException">There is nothing at that path, or a file cannot be read or changed meanwhile.</exception>
    /// <exception cref="ArgumentException">An option is invalid, or there is no data.</exception>
    public Task<Torrent> SeedAsync(
        string path, CreateOptions? createOptions = null, AddOptions? addOptions = null, CancellationToken cancellationToken = default) =>
        TorrentIntake.SeedAsync(_services, path, createOptions, addOptions ?? new AddOptions(), cancellationToken);

    /// <summary>
    /// Makes a torrent of one file with this content, and seeds a copy from memory, or from <see cref="AddOptions.Storage"/>.
    /// </summary>
    /// <exception cref="IOException">The copy would replace a file with other content.</exception>
    /// <exception cref="ArgumentException">An option is invalid, or there is no data.</exception>
    public Task<Torrent> SeedAsync(
        string name, ReadOnlyMemory<byte> data, CreateOptions? createOptions = null, AddOptions? addOptions = null,
        CancellationToken cancellationToken = default) =>
        TorrentIntake.SeedAsync(_services, name, data, createOptions, addOptions ?? new AddOptions(), cancellationToken);

    /// <summary>
    /// Reads the stream to its end, at most 2 GiB, and seeds it as one file from memory, or from <see cref="AddOptions.Storage"/>.
    /// </summary>
    /// <exception cref="IOException">The stream is longer, or the copy would replace a file with other content.</exception>
    /// <exception cref="ArgumentException">An option is invalid, or there is no data.</exception>
    public async Task<Torrent> SeedAsync(
        string name, Stream data, CreateOptions? createOptions = null, AddOptions? addOptions = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(data);
        using var copy = new MemoryStream();
        await data.CopyToAsync(copy, cancellationToken).ConfigureAwait(false);
        return await SeedAsync(name, copy.GetBuffer().AsMemory(0, (int)copy.Length), createOptions, addOptions, cancellationToken)
            .ConfigureAwait(false);
    }

    /// <summary>The torrent with this v1 hash, or whose v2 hash starts so; null if there is none.</summary>
    public Torrent? Find(InfoHash hash) => _services.Torrents.Find(hash)?.Torrent;

    /// <summary>Stops a torrent and forgets it, with its resume record.</summary>
    /// <param name="torrent">One of <see cref="Torrents"/>, or one that has been closed.</param>
    /// <param name="deleteData">Whether its files are deleted too; see <see cref="ITorrentStorage.DeleteAsync"/>.</param>
    /// <param name="cancellationToken">Ends the wait, not the removal.</param>
    /// <exception cref="ArgumentException">The torrent belongs to another client.</exception>
    public Task RemoveAsync(Torrent torrent, bool deleteData = false, CancellationToken cancellationToken = default) =>
        SessionOf(torrent).Lifecycle.CloseAsync(deleteData ? Closing.DeleteData : Closing.Forget).WaitAsync(cancellationToken);

    /// <summary>Stops a torrent and saves its state, so that adding it again goes on where it stopped.</summary>
    /// <exception cref="ArgumentException">The torrent belongs to another client.</exception>
    public Task CloseAsync(Torrent torrent, CancellationToken cancellationToken = default) =>
        SessionOf(torrent).Lifecycle.CloseAsync(Closing.Save).WaitAsync(cancellationToken);

    /// <summary>Closes every torrent, saving its state and telling its trackers, and stops listening.</summary>
    public ValueTask DisposeAsync() => _services.DisposeAsync();

    private TorrentSession SessionOf(Torrent torrent)
    {
        ArgumentNullException.ThrowIfNull(torrent);
        return torrent.Session.Services == _services
            ? torrent.Session
            : throw new ArgumentException("The torrent belongs to another client.", nameof(torrent));
    }
}
