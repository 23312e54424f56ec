using System.Threading.Channels;
using Spate.Server.Accounts;
using Spate.Server.Hosting;

namespace Spate.Server.Downloads.Running;

/// <summary>Hears that a download is done: once, or again if the server stopped before all handlers had heard.</summary>
internal interface ICompletionHandler
{
    /// <summary>Downloads are announced one after another, so work that is slow or needs retries is queued elsewhere.</summary>
    Task OnCompletedAsync(Caller owner, DownloadSnapshot download, CancellationToken cancellationToken);
}

internal sealed class CompletionAnnouncer(
    IEnumerable<ICompletionHandler> handlers,
    DownloadRegistry registry,
    DownloadStore store,
    DownloadInspector inspector,
    MemberService members,
    ILogger<CompletionAnnouncer> logger) : BackgroundService
{
    private readonly Channel<Download> _done = Channel.CreateUnbounded<Download>();

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        store.Saved += Notice;
        Array.ForEach(registry.All(), Notice);
        await foreach (Download download in _done.Reader.ReadAllAsync(stoppingToken))
        {
            await logger.TryAsync("announce a finished download", () => AnnounceAsync(download, stoppingToken), stoppingToken);
        }
    }

    private static bool IsDue(Download download) => download.Row is { Stage: DownloadState.Done, Announced: false, Removal: null };

    private void Notice(Download download) => _ = IsDue(download) && _done.Writer.TryWrite(download);

    private async Task AnnounceAsync(Download download, CancellationToken cancellationToken)
    {
        if (!IsDue(download) || await members.FindCallerAsync(download.Row.OwnerId, cancellationToken) is not { } owner)
        {
            return;
        }

        DownloadSnapshot snapshot = await inspector.WithFilesAsync(download, cancellationToken);
        foreach (ICompletionHandler handler in handlers)
        {
            await logger.TryAsync(
                $"run {handler.GetType().Name}", () => handler.OnCompletedAsync(owner, snapshot, cancellationToken), cancellationToken);
        }

        await store.RecordAsync(download, row => row with { Announced = true });
    }
}
