using Spate.Metadata;
using Spate.Picking;
using Spate.Storage;

namespace Spate.Hosting;

/// <summary>
/// The side of a torrent that exists once its metadata is whole: its pieces, what is selected, its readers and its storage.
/// </summary>
internal sealed class TorrentContent
{
    private readonly TorrentSession _session;

    /// <summary>Not under the gate: it calls the user's storage and choice of files.</summary>
    public TorrentContent(TorrentSession session, Metainfo metainfo, ResumeRecord? known)
    {
        (_session, Metainfo) = (session, metainfo);
        AddOptions options = session.Options;
        Cache = options.CacheSize is null && !options.MetadataOnly ? null : new CacheStorage(metainfo.Layout);
        Store = new PieceStore(metainfo, Cache ?? (options.Storage ?? session.Services.Storage).Open(metainfo, session.Directory));
        Inventory = new Inventory(metainfo.Layout);
        Selection = new Selection(Inventory, FirstPriorities(), isFixed: Cache is not null);
        Readers = new ReaderSet(
            session,
            new ReadWindows(metainfo.PieceLength, (int?)(options.CacheSize / metainfo.PieceLength) is { } fit ? Math.Max(2, fit) : null));
        Disk = new TorrentDisk(session, this, known);
    }

    public Metainfo Metainfo { get; }

    public PieceStore Store { get; }

    /// <summary>The storage, if nothing is kept.</summary>
    public CacheStorage? Cache { get; }

    public Inventory Inventory { get; }

    public Selection Selection { get; }

    public ReaderSet Readers { get; }

    public TorrentDisk Disk { get; }

    /// <summary>Whether the inventory is known to be true.</summary>
    public bool IsChecked { get; set; }

    /// <summary>Whether all that is selected, and can be fetched, is verified and in its place.</summary>
    public bool IsIdle => IsChecked && Disk.IsArranged && (Inventory.RemainingBytes == 0 || _session.Options.ReadOnly);

    public void Select(Action<Selection> change)
    {
        lock (_session.Gate)
        {
            change(Selection);
            _session.State.Downloader?.Board.Reprioritize();
            _session.Swarm.ReviewAppetite();
            _session.State.Downloader?.Replan(readersOnly: false);
            Disk.Arrange();
        }
    }

    /// <summary>Reads verified data. If it is gone, the torrent fails, save from a cache, which evicts what a reader has left.</summary>
    public async ValueTask ReadAsync(long offset, Memory<byte> buffer, CancellationToken cancellationToken)
    {
        try
        {
            await Store.ReadAsync(offset, buffer, cancellationToken).ConfigureAwait(false);
        }
        catch (Exception error) when (error is not OperationCanceledException && IsChecked && Cache is null)
        {
            _session.Lifecycle.Fail(error);
            throw;
        }
    }

    private Priority[] FirstPriorities()
    {
        if (_session.Options.FilePriority is { } choose)
        {
            return [.. Metainfo.Files.Select(choose)];
        }

        var priorities = new Priority[Metainfo.Layout.FileCount];
        for (int file = 0; file < priorities.Length && !_session.State.Settings.IsOnDemand; file++)
        {
            priorities[file] = _session.Link?.Selects(Metainfo.Files[file]) == false ? Priority.Skip : Priority.Normal;
        }

        return priorities;
    }
}
