using Spate.Server.Downloads.Transfers;
using Spate.Server.Hosting;

namespace Spate.Server.Downloads.Running;

internal sealed class DownloadRemover(DownloadStore store, DownloadRunner runner, TransferHost transfers, DataFolder folder, ILogger<DownloadRemover> logger)
{
    public async Task RemoveAsync(Download download, Removal removal)
    {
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
}
