using Spate.Metadata;
using Spate.Server.Downloads.Transfers;
using Spate.Server.Hosting;

namespace Spate.Server.Downloads.Stages;

/// <summary>Learns what a magnet link stands for. It holds no worker, so a dead link delays nobody.</summary>
internal sealed class MetadataStage(TransferHost transfers, DownloadStore store, TimeProvider time) : IDownloadStage
{
    public DownloadState State => DownloadState.Metadata;

    public bool AppliesTo(DownloadRow row) => !row.HasMetadata;

    public async Task RunAsync(StageContext context, CancellationToken cancellationToken)
    {
        Download download = context.Download;
        await transfers.JoinAsync(download, cancellationToken);
        long start = time.GetTimestamp();
        while (true)
        {
            Task changed = download.Transfer.Changed.Next;
            if ((await transfers.GetRunningAsync(download.Transfer, cancellationToken)).Metainfo is { } found)
            {
                Metainfo own = StoredTorrents.CopyFor(download.Row, found);
                download.Note = null;
                await store.UpdateAsync(download, row => row.WithMetadata(own), own);
                return;
            }

            bool isLate = time.GetElapsedTime(start) >= ServerLimits.StallTime;
            context.Show(StageWork.None, isLate ? "No peer has sent the torrent's metadata yet. It keeps looking." : null);
            await Signal.WaitAsync(changed, isLate ? Timeout.InfiniteTimeSpan : ServerLimits.StallTime, time, cancellationToken);
        }
    }
}
