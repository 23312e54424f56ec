using Spate.Server.Disk;
using Spate.Server.Downloads.Transfers;
using Spate.Server.Hosting;

namespace Spate.Server.Downloads.Running;

internal sealed class DownloadRemover(
    DownloadStore store, DownloadRunner runner, TransferHost transfers, Quotas quotas, DataFolder folder, ILogger<DownloadRemover> logger)
{
    public async Task RemoveAsync(Download download, Removal removal)
    {
        if (removal == Removal.KeepFiles)
        {
            await KeepFilesAsync(download);
        }

        await runner.StopAsync(download);

        // Even where the database has no room to record it, deleting must work: it is what makes room.
        await store.RecordAsync(download, row => row with { Removal = removal });
        await FinishAsync(download);
    }

    /// <summary>The part that a restart does again after a crash.</summary>
    public async Task FinishAsync(Download download)
    {
        await logger.TryAsync("delete a download's files", () =>
        {
            DurableFile.Delete(folder.ArchiveOf(download.Id));
            return transfers.ReleaseAsync(download, deleteFiles: download.Row.Removal == Removal.WithFiles);
        }, CancellationToken.None);
        await store.DeleteAsync(download);
    }

    private async Task KeepFilesAsync(Download download)
    {
        if (download.Row.ChargedBytes > 0 && await quotas.LimitOfAsync(download.Row.OwnerId, CancellationToken.None) is not null)
        {
            throw RefusedException.Forbidden("With a quota, a download's files go with it: kept ones would no longer be counted.");
        }

        // One that never began to fetch has no claim on what others have.
        if (download.HoldsFiles && (download.Row.Stage >= DownloadState.Downloading || download.Transfer.Holders.Count() == 1))
        {
            KeptFiles.Keep(download);
        }
    }
}
