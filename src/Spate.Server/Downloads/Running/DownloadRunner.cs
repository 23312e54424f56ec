using System.Collections.Concurrent;
using Spate.Server.Data;
using Spate.Server.Disk;
using Spate.Server.Downloads.Stages;
using Spate.Server.Downloads.Transfers;
using Spate.Server.Hosting;

namespace Spate.Server.Downloads.Running;

/// <summary>
/// The state machine: runs a download's stages in order, and saves each step before it takes the next.
/// Start and stop a download only while holding its <see cref="Download.Commands"/>.
/// </summary>
internal sealed class DownloadRunner(
    IEnumerable<IDownloadStage> stages,
    DownloadStore store,
    WorkQueue queue,
    TransferHost transfers,
    Quotas quotas,
    Database database,
    IServiceProvider services,
    TimeProvider time,
    ILogger<DownloadRunner> logger)
{
    private readonly IDownloadStage[] _stages = [.. stages.OrderBy(stage => stage.State)];
    private readonly ConcurrentDictionary<Download, (CancellationTokenSource Stop, Task Task)> _runs = new();
    private volatile bool _isClosed;

    /// <summary>Starts it, unless it has nothing to do. It must not be running.</summary>
    public void Start(Download download)
    {
        if (!_isClosed && HasWork(download.Row))
        {
            var stop = new CancellationTokenSource();
            _runs[download] = (stop, RunAsync(download, stop.Token));
        }
    }

    /// <summary>Returns once it runs no more. Its row still says where it is to go on.</summary>
    public async Task StopAsync(Download download)
    {
        if (_runs.TryRemove(download, out var run))
        {
            await run.Stop.CancelAsync();
            await run.Task;
            run.Stop.Dispose();
        }
    }

    /// <summary>Changes a row in a way that a running stage would not expect.</summary>
    public async Task RestartAsync(Download download, Func<Task> change)
    {
        await StopAsync(download);
        try
        {
            await change();
        }
        finally
        {
            Start(download);
            await transfers.SettleAsync(download.Transfer);
        }
    }

    public Task StopAllAsync()
    {
        _isClosed = true;
        queue.SetOpen(false);
        return Task.WhenAll(_runs.Keys.Select(StopAsync));
    }

    private static bool HasWork(DownloadRow row) =>
        row is { Halt: null, Removal: null, Stage: not (DownloadState.Choosing or DownloadState.Done) };

    private async Task RunAsync(Download download, CancellationToken stop)
    {
        try
        {
            while (HasWork(download.Row))
            {
                if (download.Row.HasMetadata && !download.IsAdmitted)
                {
                    await WaitForTurnAsync(download, stop);
                }

                // Whoever started it does not wait for the stage, nor lends it their synchronization context.
                await Task.CompletedTask.ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
                await RunStageAsync(download, stop);
            }
        }
        catch (Exception) when (stop.IsCancellationRequested)
        {
            await store.RecordAsync(download, row => row);
        }
        catch (Exception error)
        {
            logger.DownloadStopped(download.Id, error);
            await store.RecordAsync(download, row => Halted(download, row, error));
        }

        (download.NeedsPeers, download.Work) = (false, StageWork.None);
        queue.Leave(download);
        if (!stop.IsCancellationRequested)
        {
            await transfers.SettleAsync(download.Transfer);
        }
    }

    private async Task WaitForTurnAsync(Download download, CancellationToken stop)
    {
        if (download.Row is { HasLocalCopy: true } first && first.ChargedBytes < first.Length)
        {
            long? quota = await quotas.LimitOfAsync(first.OwnerId, stop);
            await store.UpdateAsync(download, row => quotas.Charge(row, Math.Max(row.Length, row.ChargedBytes), quota));
        }

        Task turn = queue.JoinAsync(download);
        if (!turn.IsCompleted && download.NeedsPeers)
        {
            // The peers that gave the metadata are kept only if they are needed at once.
            download.NeedsPeers = false;
            await transfers.SettleAsync(download.Transfer);
        }

        await turn.WaitAsync(stop);
        database.Reserve.Restore();
    }

    private async Task RunStageAsync(Download download, CancellationToken stop)
    {
        DownloadRow before = download.Row;
        download.Work = StageWork.None;
        if (_stages.FirstOrDefault(stage => stage.State == before.Stage) is { } stage)
        {
            await stage.RunAsync(ActivatorUtilities.CreateInstance<StageContext>(services, download), stop);
        }

        // If other files were chosen meanwhile, the stage runs again.
        download.Work = StageWork.None;
        await store.UpdateAsync(download, row => row.Stage == before.Stage && row.Priorities == before.Priorities ? Advanced(row) : row);
        download.NeedsPeers &= !download.Row.HasAllFiles;
        if (download.Row.Stage == DownloadState.Done)
        {
            logger.DownloadDone(download.Id);
        }
    }

    private DownloadRow Advanced(DownloadRow row)
    {
        DownloadState next = _stages.FirstOrDefault(stage => stage.State > row.Stage && stage.AppliesTo(row))?.State ?? DownloadState.Done;
        DateTimeOffset now = time.GetUtcNow();
        return row with
        {
            Stage = next,
            SeedingSince = row.Stage == DownloadState.Downloading ? now : row.SeedingSince,
            CompletedAt = next == DownloadState.Done ? row.CompletedAt ?? now : row.CompletedAt,
        };
    }

    private static Volume FullerDiskOf(Download download) =>
        new[] { download.Transfer.Directory, download.Directory }.Select(Volume.Of).MinBy(volume => volume.Free)!;

    private static DownloadRow Halted(Download download, DownloadRow row, Exception error) => Volume.IsFull(error)
        ? row with
        {
            Halt = DownloadState.Paused,
            Reason = $"The disk '{FullerDiskOf(download).Name}' is full. Free some space, then resume.",
        }
        : row with { Halt = DownloadState.Failed, Reason = download.Explain(error) };
}
