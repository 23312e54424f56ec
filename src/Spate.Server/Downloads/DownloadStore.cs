using Microsoft.EntityFrameworkCore;
using Spate.Metadata;
using Spate.Server.Concurrency;
using Spate.Server.Data;
using Spate.Server.Hosting;

namespace Spate.Server.Downloads;

/// <summary>Changes rows, one change at a time: first in the database, then in memory, then for those who watch.</summary>
internal sealed class DownloadStore(Database database, DownloadRegistry registry, ChangeFeed feed, ILogger<DownloadStore> logger)
{
    private readonly Gate _changing = new();

    /// <summary>Raised after a row has changed. A handler only takes note.</summary>
    public event Action<Download>? Saved;

    public async Task<List<Download>> LoadAsync(CancellationToken cancellationToken)
    {
        await using SpateDb db = database.Open();
        List<DownloadRow> rows = await db.Set<DownloadRow>().AsNoTracking().ToListAsync(cancellationToken);
        return [.. rows.OrderBy(row => row.Position).Select(registry.Add)];
    }

    /// <summary>Inserts the row that <paramref name="create"/> gives. No other row changes between the two.</summary>
    public async Task<Download> AddAsync(Func<DownloadRow> create, Metainfo? torrent)
    {
        using Gate.Holder held = await _changing.EnterAsync(CancellationToken.None);
        DownloadRow row = create();
        await database.WriteAsync(async db =>
        {
            db.Add(row);
            await PutAsync(db, row.Id, torrent);
        }, CancellationToken.None);
        Download download = registry.Add(row);
        feed.Publish(download, ChangeType.Added);
        return download;
    }

    /// <summary>No other row changes while <paramref name="change"/> runs, and nothing changes if it or the database refuses.</summary>
    public Task UpdateAsync(Download download, Func<DownloadRow, DownloadRow> change, Metainfo? torrent = null) =>
        ApplyAsync(() => [(download, change(Current(download)))], torrent, evenUnsaved: false);

    /// <summary>Changes several rows together.</summary>
    public Task UpdateAsync(Func<(Download Download, DownloadRow Row)[]> changes) => ApplyAsync(changes, null, evenUnsaved: false);

    /// <summary>For what has happened already: it holds in memory even if the database cannot take it.</summary>
    public Task RecordAsync(Download download, Func<DownloadRow, DownloadRow> change) =>
        ApplyAsync(() => [(download, change(Current(download)))], null, evenUnsaved: true);

    public async Task DeleteAsync(Download download)
    {
        using Gate.Holder held = await _changing.EnterAsync(CancellationToken.None);
        await database.WriteAsync(
            db => db.Set<DownloadRow>().Where(row => row.Id == download.Id).ExecuteDeleteAsync(), CancellationToken.None);
        registry.Remove(download);
    }

    private static DownloadRow Current(Download download) =>
        download.Row with { CompletedBytes = download.CompletedBytes, UploadedBytes = download.UploadedBytes };

    private static async Task PutAsync(SpateDb db, Guid id, Metainfo? torrent)
    {
        if (torrent is not null)
        {
            bool exists = await db.Set<TorrentRow>().AnyAsync(row => row.DownloadId == id);
            db.Entry(new TorrentRow(id, torrent.ToBytes())).State = exists ? EntityState.Modified : EntityState.Added;
        }
    }

    private async Task ApplyAsync(Func<(Download Download, DownloadRow Row)[]> compute, Metainfo? torrent, bool evenUnsaved)
    {
        using Gate.Holder held = await _changing.EnterAsync(CancellationToken.None);
        (Download Download, DownloadRow Row)[] changes =
            [.. compute()
                .Where(change => change.Download.Row.Removal is null && (torrent is not null || change.Row != change.Download.Row))];
        if (changes.Length == 0)
        {
            return;
        }

        try
        {
            await database.WriteAsync(db =>
            {
                db.UpdateRange(changes.Select(change => change.Row));
                return PutAsync(db, changes[0].Row.Id, torrent);
            }, CancellationToken.None);
        }
        catch (RefusedException error) when (evenUnsaved)
        {
            logger.CouldNot("save a download's state", error);
        }

        foreach ((Download download, DownloadRow row) in changes)
        {
            registry.Update(download, row);
            feed.Publish(download, row.Removal is null ? ChangeType.Changed : ChangeType.Removed);
            Saved?.Invoke(download);
        }
    }
}
