using System.Collections.Concurrent;
using Spate.Server.Concurrency;
using Spate.Server.Hosting;

namespace Spate.Server.Downloads.Transfers;

/// <summary>Samples the transfers that have peers, once a second. The rest cost nothing until the engine reports a peer.</summary>
internal sealed class TransferMonitor(
    DownloadStore store, ChangeFeed feed, TransferHost transfers, TimeProvider time, ILogger<TransferMonitor> logger) : BackgroundService
{
    private const int History = 120;
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(1);

    private readonly ConcurrentDictionary<Transfer, bool> _busy = new();
    private readonly Signal _stirred = new();

    public event Action<Download>? Uploaded;

    public int BusyCount => _busy.Count;

    public void Follow(Transfer transfer, Torrent torrent)
    {
        IAsyncEnumerable<TorrentEvent> events = torrent.WatchAsync();
        _ = Task.Run(() => logger.TryAsync("follow a transfer", async () =>
        {
            await foreach (TorrentEvent change in events)
            {
                await HandleAsync(transfer, change);
            }
        }, CancellationToken.None));
    }

    public override async Task StopAsync(CancellationToken cancellationToken)
    {
        await base.StopAsync(CancellationToken.None);
        await Task.WhenAll(_busy.Keys.Select(SaveAsync));
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        while (true)
        {
            Task stirred = _stirred.Next;
            await (_busy.IsEmpty ? stirred.WaitAsync(stoppingToken) : Task.Delay(Interval, stoppingToken));
            foreach (Transfer transfer in _busy.Keys)
            {
                // Taken out first, so that a peer that joins during the sample puts it back.
                _busy.TryRemove(transfer, out _);
                if (Sample(transfer))
                {
                    _busy[transfer] = true;
                }
                else
                {
                    await logger.TryAsync("save a transfer's counts", () => SaveAsync(transfer), stoppingToken);
                }
            }
        }
    }

    private async Task HandleAsync(Transfer transfer, TorrentEvent change)
    {
        if (change is PeerJoinedEvent && _busy.TryAdd(transfer, true))
        {
            _stirred.Raise();
        }

        if (change is StateChangedEvent or MetadataReceivedEvent or SelectionCompletedEvent or ErrorEvent
            || (change is FileCompletedEvent && transfer.Members.Count > 1))
        {
            transfer.Changed.Raise();
        }

        if (change is ErrorEvent failure)
        {
            foreach (Download seed in transfer.Holders.Where(holder => holder.Row.IsSeeding))
            {
                await store.RecordAsync(seed, row =>
                    row.NotSeeding(time.GetUtcNow()) with { Reason = row.Reason ?? $"Seeding stopped. {seed.Explain(failure.Error)}" });
            }

            if (!transfer.Holders.Any(holder => holder.NeedsPeers))
            {
                await transfers.SettleAsync(transfer);
            }
        }
    }

    /// <summary>False once nothing is going on.</summary>
    private bool Sample(Transfer transfer)
    {
        TorrentStatus status = transfer.Torrent?.Status ?? new TorrentStatus();
        bool isBusy = status.Peers > 0;
        SwarmSample swarm = isBusy ? new SwarmSample(status.Peers, status.Seeders, status.UploadSpeed) : SwarmSample.Quiet;
        bool hasChanged = swarm != transfer.Swarm;
        transfer.Swarm = swarm;
        transfer.Speeds = isBusy
            ? [.. transfer.Speeds.TakeLast(History - 1), new SpeedSample(status.DownloadSpeed, status.UploadSpeed)]
            : [];
        foreach (Download download in transfer.Holders.Where(holder => holder.IsInSwarm))
        {
            long sent = status.UploadedBytes - download.Row.UploadedBefore;
            bool hasSent = sent > download.UploadedBytes;
            if (hasSent)
            {
                download.UploadedBytes = sent;
                Uploaded?.Invoke(download);
            }

            if (hasSent || hasChanged)
            {
                feed.Publish(download);
            }
        }

        return isBusy;
    }

    private async Task SaveAsync(Transfer transfer)
    {
        foreach (Download download in transfer.Holders.Where(holder => holder.UploadedBytes != holder.Row.UploadedBytes))
        {
            await store.RecordAsync(download, row => row);
        }
    }
}
