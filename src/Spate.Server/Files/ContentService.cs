using Microsoft.Extensions.Caching.Memory;
using Spate.Metadata;
using Spate.Server.Archives;
using Spate.Server.Concurrency;
using Spate.Server.Downloads;
using Spate.Server.Downloads.Transfers;
using Spate.Server.Hosting;

namespace Spate.Server.Files;

/// <summary>The way to a download's bytes, which unlike its snapshots can be had only on the machine that holds them.</summary>
internal sealed class ContentService(
    DownloadRegistry registry, StoredTorrents torrents, TransferHost transfers, DataFolder folder, TimeProvider time) : IDisposable
{
    private const int RememberedChecksums = 1_000_000;

    private readonly MemoryCache _checksums = new(new MemoryCacheOptions { SizeLimit = RememberedChecksums });

    /// <summary>Waits a while for a download that has only just been added, so that a player can ask at once.</summary>
    public async Task<Content> OpenAsync(Guid owner, Guid id, CancellationToken cancellationToken)
    {
        Download download = registry.Get(owner, id);
        long start = time.GetTimestamp();
        for (Task changed = download.Changed.Next; IsStarting(download); changed = download.Changed.Next)
        {
            TimeSpan left = ServerLimits.StartWait - time.GetElapsedTime(start);
            if (left <= TimeSpan.Zero)
            {
                break;
            }

            await Signal.WaitAsync(changed, left, time, cancellationToken);
        }

        DownloadRow row = registry.Get(owner, id).Row;
        Metainfo metainfo = row.HasLocalCopy
            ? await torrents.GetAsync(download, cancellationToken)
            : throw RefusedException.Conflict("The files have been sent on, and are no longer on this server.");
        IAsyncDisposable? reading = row.Stage == DownloadState.Downloading && (download.IsFetching || download.CompletedBytes > 0)
            ? await transfers.ReadAsync(download.Transfer, cancellationToken)
            : null;
        return new Content(download, metainfo, reading);
    }

    /// <summary>The compressed zip, if the download has one.</summary>
    public string? ArchiveOf(Content content) =>
        content.Row is { Compress: true, Stage: > DownloadState.Zipping } row && folder.ArchiveOf(row.Id) is var path && File.Exists(path)
            ? path
            : null;

    /// <summary>The files as a zip, each under its path from <paramref name="skip"/> characters on.</summary>
    public ZipStream Zip(Content content, IEnumerable<MetainfoFile> files, int skip)
    {
        RunningCrc?[] known = _checksums.GetOrCreate(content.Row.Id, entry =>
        {
            (entry.Size, entry.SlidingExpiration) = (content.Row.FileCount, TimeSpan.FromDays(1));
            return new RunningCrc?[content.Row.FileCount];
        })!;
        return new ZipStream(
            [.. files.Select(file =>
                new ZipEntry(file.Path[skip..], file.Length, () => content.OpenRead(file)) { Crc = known[file.Index] ??= new() })],
            content.Row.AddedAt);
    }

    public void Dispose() => _checksums.Dispose();

    private static bool IsStarting(Download download) => download is { Row.Removal: null } and
        ({ State: DownloadState.Metadata } or { State: DownloadState.Queued, Note: null, Row.HasAllFiles: false });
}
