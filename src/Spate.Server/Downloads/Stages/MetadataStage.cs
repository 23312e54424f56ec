using Spate.Metadata;
using Spate.Server.Concurrency;
using Spate.Server.Downloads.Transfers;

namespace Spate.Server.Downloads.Stages;

/// <summary>Learns what a magnet link stands for. It holds no worker, so a dead link delays nobody.</summary>
internal sealed class MetadataStage(TransferHost transfers, DownloadRegistry registry, DownloadStore store, TimeProvider time)
    : IDownloadStage
{
    public DownloadState State => DownloadState.Metadata;

    public bool AppliesTo(DownloadRow row) => !row.HasMetadata;

    public async Task RunAsync(StageContext context, CancellationToken cancellationToken)
    {
        Download download = context.Download;
        IReadOnlyList<Download> members = download.Transfer.Members;
        if (members.Any(member => member.Row.IsPrivate) && !PrivateTorrents.Admits(download.Row, members))
        {
            throw PrivateTorrents.Refusal();
        }

        await transfers.JoinAsync(download, cancellationToken);
        long start = time.GetTimestamp();
        while (true)
        {
            Task changed = download.Transfer.Changed.Next;
            members = download.Transfer.Members; // whoever brought the metadata may be gone by the time that it is seen
            if ((await transfers.GetRunningAsync(download.Transfer, cancellationToken)).Metainfo is { } found)
            {
                if (found.IsPrivate && !PrivateTorrents.Admits(download.Row, members.Union(MembersOf(found))))
                {
                    download.Transfer.HasStaleAddresses = true;
                    throw PrivateTorrents.Refusal();
                }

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

    /// <summary>A hybrid torrent can have a transfer under each of its hashes.</summary>
    private IEnumerable<Download> MembersOf(Metainfo torrent) =>
        DownloadRow.SwarmsOf(torrent.Hashes).SelectMany(swarm => registry.FindTransfer([swarm])?.Members ?? []);
}
