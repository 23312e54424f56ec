using Spate.Server.Disk;
using Spate.Server.Downloads.Transfers;
using Spate.Server.Hosting;

namespace Spate.Server.Downloads.Running;

/// <summary>Takes every download up where it was, and puts them down again. The app answers before the seeds are back.</summary>
internal sealed class DownloadLifetime(
    DownloadStore store,
    DownloadRunner runner,
    WorkQueue queue,
    DownloadRemover remover,
    TransferHost transfers,
    TransferMonitor monitor,
    DataFolder folder,
    IHostApplicationLifetime application,
    ILogger<DownloadLifetime> logger) : BackgroundService
{
    private List<Download> _loaded = [];

    public override async Task StartAsync(CancellationToken cancellationToken)
    {
        transfers.Opened += monitor.Follow;
        Folders.Delete(folder.Uploads);
        _loaded = await store.LoadAsync(cancellationToken);
        _loaded.ForEach(runner.Start);
        queue.SetOpen(true);
        await base.StartAsync(cancellationToken);
    }

    public override async Task StopAsync(CancellationToken cancellationToken)
    {
        await base.StopAsync(CancellationToken.None);
        await runner.StopAllAsync();
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        Download[] removed = [.. _loaded.Where(download => download.Row.Removal is not null)];
        var started = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        application.ApplicationStarted.Register(started.SetResult);
        await started.Task.WaitAsync(stoppingToken);
        foreach (Download download in removed)
        {
            await logger.TryAsync("finish deleting a download", () => remover.FinishAsync(download), stoppingToken);
        }

        foreach (Download download in _loaded.Where(download => download.Row.IsSeeding))
        {
            stoppingToken.ThrowIfCancellationRequested();
            await transfers.SettleAsync(download.Transfer);
        }

        _loaded = [];
    }
}
