using Spate.Metadata;
using Spate.Server.Disk;
using Spate.Server.Downloads.Transfers;
using Spate.Server.Hosting;

namespace Spate.Server.Downloads.Stages;

/// <summary>A finished file on the server's disk. Its path runs from the torrent's name down, with <c>/</c>.</summary>
internal sealed record LocalFile(int Index, string Path, long Length, string Location);

/// <summary>What one run of a stage has to work with.</summary>
internal sealed class StageContext(
    Download download, DownloadStore store, StoredTorrents torrents, TransferHost transfers, ChangeFeed feed, DataFolder folder,
    TimeProvider time)
{
    private static readonly TimeSpan ReportInterval = TimeSpan.FromMilliseconds(500);

    private readonly Lock _lock = new();
    private (long Time, long Done)? _lastReport;

    public Download Download => download;

    public DownloadRow Row => download.Row;

    /// <summary>Where the compressed zip is, after the zipping stage of a download that asked for one.</summary>
    public string ArchivePath => folder.ArchiveOf(download.Id);

    /// <summary>The chosen files, for the stages after downloading.</summary>
    public async Task<IReadOnlyList<LocalFile>> GetFilesAsync(CancellationToken cancellationToken)
    {
        Metainfo metainfo = await torrents.GetAsync(download, cancellationToken);
        return [.. Row.ChosenIn(metainfo)
            .Select(file => new LocalFile(file.Index, file.Path, file.Length, download.LocationOf(file)))];
    }

    /// <summary>
    /// Says how many bytes are done. Call it as often as is handy: speed and time left follow, and watchers hear twice a second.
    /// </summary>
    public void Report(long done, long total)
    {
        lock (_lock)
        {
            TimeSpan elapsed = _lastReport is { } last ? time.GetElapsedTime(last.Time) : TimeSpan.MaxValue;
            if (elapsed >= ReportInterval)
            {
                long speed = _lastReport is { } before ? (long)(Math.Max(0, done - before.Done) / elapsed.TotalSeconds) : 0;
                _lastReport = (time.GetTimestamp(), done);
                Show(new StageWork(done, total, download.Work.Speed == 0 ? speed : (speed + download.Work.Speed) / 2));
            }
        }
    }

    /// <summary>For a stage that knows its own speed. The note says why it waits.</summary>
    public void Show(StageWork work, string? note = null)
    {
        if (work != download.Work || note != download.Note)
        {
            (download.Work, download.Note) = (work, note);
            feed.Publish(download);
        }
    }

    /// <summary>Stops seeding, deletes the files unless someone else shares them, and frees the quota. It can be run again.</summary>
    public async Task RemoveLocalCopyAsync()
    {
        download.CompletedBytes = 0; // fetching them again needs the room again
        await store.UpdateAsync(download, row => row.NotSeeding(time.GetUtcNow()) with { HasLocalCopy = false, ChargedBytes = 0 });
        DurableFile.Delete(ArchivePath);
        await transfers.ReleaseAsync(download, deleteFiles: true);
    }
}
