using Spate.Metadata;
using Spate.Server.Concurrency;
using Spate.Server.Disk;
using Spate.Server.Downloads.Running;
using Spate.Server.Downloads.Transfers;
using Spate.Server.Hosting;

namespace Spate.Server.Downloads.Stages;

/// <summary>Runs the transfer until this download's files are verified and on the disk for good.</summary>
internal sealed class FetchStage(
    TransferHost transfers, WorkQueue queue, DownloadStore store, StoredTorrents torrents, DataFolder folder, DiskRoom room,
    TimeProvider time) : IDownloadStage
{
    private static readonly TimeSpan SaveInterval = TimeSpan.FromSeconds(30);

    public DownloadState State => DownloadState.Downloading;

    public bool AppliesTo(DownloadRow row) => true;

    public async Task RunAsync(StageContext context, CancellationToken cancellationToken)
    {
        Download download = context.Download;
        DurableFile.Delete(folder.ArchiveOf(download.Id)); // of other files than are now chosen
        if (download.Row.OwnFolder is not null
            && OwnFolder.LostByTransfer(download, await torrents.GetAsync(download, cancellationToken)) is [_, ..] lost)
        {
            await transfers.WhileClosedAsync(download.Transfer, () => OwnFolder.GiveBack(lost));
        }

        await transfers.JoinAsync(download, cancellationToken);
        (long lastData, long lastSave, bool wasStalled) = (time.GetTimestamp(), time.GetTimestamp(), false);
        while (true)
        {
            Task changed = download.Transfer.Changed.Next;
            Torrent torrent = await transfers.GetRunningAsync(download.Transfer, cancellationToken);
            TorrentStatus status = torrent.Status;
            bool isKnown = status.State is TorrentState.Downloading or TorrentState.Idle or TorrentState.Seeding;
            if (isKnown)
            {
                download.CompletedBytes = CompletedOf(download, torrent, status);
                if (Chosen(download.Row, torrent).All(file => file.IsComplete)
                    && await TryFinishAsync(download, torrent, cancellationToken))
                {
                    return;
                }
            }

            lastData = status.DownloadSpeed > 0 || !isKnown ? time.GetTimestamp() : lastData;
            bool isStalled = time.GetElapsedTime(lastData) >= ServerLimits.StallTime;
            if (isStalled != wasStalled)
            {
                queue.SetStalled(download, wasStalled = isStalled);
            }

            context.Show(
                new StageWork(download.CompletedBytes, download.Row.Length, status.DownloadSpeed),
                isStalled ? "No peer is sending data. It keeps looking, and holds up no other download."
                : status is { State: TorrentState.Checking, CheckProgress: > 0 }
                    ? $"Checking the files: {(int)(status.CheckProgress * 100)}%."
                : null);
            if (time.GetElapsedTime(lastSave) >= SaveInterval)
            {
                lastSave = time.GetTimestamp();
                await store.RecordAsync(download, row => row);
            }

            await Signal.WaitAsync(changed, TimeSpan.FromMilliseconds(isStalled ? 5000 : 500), time, cancellationToken);
        }
    }

    private static IEnumerable<TorrentFile> Chosen(DownloadRow row, Torrent torrent) =>
        torrent.Files.Where(file => row.PriorityOf(file.Index) != Priority.Skip);

    private static long CompletedOf(Download download, Torrent torrent, TorrentStatus status) =>
        download is { Row.Priorities: null, Transfer.Members.Count: 1 } && status.SelectedBytes >= download.Row.Length
            ? (long)(status.Progress * download.Row.Length)
            : Chosen(download.Row, torrent).Sum(file => file.VerifiedBytes);

    /// <summary>False if the transfer was opened anew meanwhile.</summary>
    private async Task<bool> TryFinishAsync(Download download, Torrent torrent, CancellationToken cancellationToken)
    {
        try
        {
            await torrent.WaitForCheckAsync(cancellationToken);
            await torrent.SaveStateAsync(cancellationToken);
        }
        catch (Exception) when (download.Transfer.Torrent != torrent && !cancellationToken.IsCancellationRequested)
        {
            return false;
        }

        if (download.Transfer.Torrent != torrent || !Chosen(download.Row, torrent).All(file => file.IsComplete))
        {
            return false;
        }

        // From a magnet link, a v2 torrent's piece layers arrive after its metadata.
        if (torrent.Metainfo is { Version: not TorrentVersion.V1 } whole && StoredTorrents.CopyFor(download.Row, whole) is var layered
            && layered.ToBytes().Length > (await torrents.GetAsync(download, cancellationToken)).ToBytes().Length)
        {
            await store.UpdateAsync(download, row => row, layered);
            torrents.Remember(download, layered);
        }

        if (download.Row.OwnFolder is not null)
        {
            await OwnFolder.FillAsync(download, torrent.Metainfo!, room, cancellationToken);
        }

        download.CompletedBytes = download.Row.Length;
        queue.SetStalled(download, false);
        download.Note = null;
        return true;
    }
}
