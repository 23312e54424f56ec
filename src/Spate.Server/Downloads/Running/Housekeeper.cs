using Spate.Server.Concurrency;
using Spate.Server.Downloads.Transfers;
using Spate.Server.Hosting;
using Spate.Server.Settings;

namespace Spate.Server.Downloads.Running;

/// <summary>Ends seeding and deletes what has expired. It sleeps until the next of these is due.</summary>
internal sealed class Housekeeper(
    DownloadRegistry registry,
    DownloadStore store,
    DownloadRemover remover,
    TransferHost transfers,
    TransferMonitor monitor,
    Retention retention,
    SettingsService settings,
    TimeProvider time,
    ILogger<Housekeeper> logger) : BackgroundService
{
    // The clock can be set, and a machine can sleep.
    private static readonly TimeSpan LongestSleep = TimeSpan.FromHours(1);

    private readonly Signal _wake = new();

    // When it looks next, in ticks. While it looks, any duty may be one that it has passed.
    private long _alarm = long.MaxValue;

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        settings.Changed += _wake.Raise;
        store.Saved += download => WakeIf(NextDuty(download)?.UtcTicks < Volatile.Read(ref _alarm));
        monitor.Uploaded += download => WakeIf(retention.SeedingEnd(download.Row, download.UploadedBytes) == DateTimeOffset.MinValue);
        while (true)
        {
            Task woken = _wake.Next;
            Interlocked.Exchange(ref _alarm, long.MaxValue);
            DateTimeOffset now = time.GetUtcNow();
            DateTimeOffset next = now + LongestSleep;
            foreach (Download download in registry.All())
            {
                if (NextDuty(download) <= now)
                {
                    await logger.TryAsync("retire a download", () => RetireAsync(download, stoppingToken), stoppingToken);
                }

                next = NextDuty(download) is { } due && due > now && due < next ? due : next;
            }

            Volatile.Write(ref _alarm, next.UtcTicks);
            await Signal.WaitAsync(woken, TimeSpan.FromTicks(Math.Max(0, (next - time.GetUtcNow()).Ticks)), time, stoppingToken);
        }
    }

    private void WakeIf(bool condition)
    {
        if (condition)
        {
            _wake.Raise();
        }
    }

    private DateTimeOffset? Expiry(DownloadRow row) => row is { Announced: true, Removal: null } ? retention.Expiry(row) : null;

    private DateTimeOffset? NextDuty(
        Download download) => (retention.SeedingEnd(download.Row, download.UploadedBytes), Expiry(download.Row)) switch
        {
            ({ } end, { } expiry) => end < expiry ? end : expiry,
            var (end, expiry) => end ?? expiry,
        };

    private async Task RetireAsync(Download download, CancellationToken cancellationToken)
    {
        using Gate.Holder held = await download.Commands.EnterAsync(cancellationToken);
        DateTimeOffset now = time.GetUtcNow();
        if (Expiry(download.Row) <= now)
        {
            await remover.RemoveAsync(download, Removal.WithFiles);
        }
        else if (retention.SeedingEnd(download.Row, download.UploadedBytes) <= now)
        {
            await store.RecordAsync(download, row => row.NotSeeding(now));
            await transfers.SettleAsync(download.Transfer);
        }
    }
}
