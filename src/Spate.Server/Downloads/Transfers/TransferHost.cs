using System.Runtime.ExceptionServices;
using Spate.Server.Concurrency;
using Spate.Server.Hosting;

namespace Spate.Server.Downloads.Transfers;

/// <summary>Keeps each transfer in the engine as its downloads need it: running, paused, or not there at all.</summary>
internal sealed class TransferHost(TorrentClient client, TransferOpener opener, ILogger<TransferHost> logger)
{
    public event Action<Transfer, Torrent>? Opened;

    /// <summary>Makes the transfer run for this download.</summary>
    public Task JoinAsync(Download download, CancellationToken cancellationToken)
    {
        download.NeedsPeers = true;
        return SyncAsync(download.Transfer, cancellationToken);
    }

    /// <summary>
    /// For a download that has joined: the torrent, which may be a new object from one call to the next. Throws its failure.
    /// </summary>
    public async Task<Torrent> GetRunningAsync(Transfer transfer, CancellationToken cancellationToken)
    {
        Torrent? torrent;
        while ((torrent = transfer.Torrent) is null)
        {
            await SyncAsync(transfer, cancellationToken);
        }

        if (torrent.Status is { State: TorrentState.Failed, Error: { } error })
        {
            ExceptionDispatchInfo.Throw(error);
        }

        return torrent;
    }

    /// <summary>Brings the engine in line after a download has changed. A download that needs it finds any failure for itself.</summary>
    public Task SettleAsync(Transfer transfer) =>
        logger.TryAsync("update a transfer", () => SyncAsync(transfer, CancellationToken.None), CancellationToken.None);

    /// <summary>Keeps the torrent in the engine until the result is disposed, so that a stream outlasts the end of seeding.</summary>
    public async Task<IAsyncDisposable> ReadAsync(Transfer transfer, CancellationToken cancellationToken)
    {
        var reading = new Reading(this, transfer);
        try
        {
            await SyncAsync(transfer, cancellationToken);
            return reading;
        }
        catch
        {
            await reading.DisposeAsync();
            throw;
        }
    }

    public async Task WhileClosedAsync(Transfer transfer, Action action)
    {
        using (await transfer.Gate.EnterAsync(CancellationToken.None))
        {
            await CloseAsync(transfer, forget: false);
            action();
        }

        await SettleAsync(transfer);
    }

    /// <summary>For a download that holds files no more. If it was the last that did, the engine forgets the torrent.</summary>
    public async Task ReleaseAsync(Download download, bool deleteFiles)
    {
        Transfer transfer = download.Transfer;
        try
        {
            using Gate.Holder held = await transfer.Gate.EnterAsync(CancellationToken.None);
            if (!transfer.Holders.Any(holder => holder.Row.HasMetadata))
            {
                await logger.TryAsync("drop a resume record", () => ForgetAsync(download), CancellationToken.None);
            }

            KeptFiles.Release(download, deleteFiles);
        }
        finally
        {
            await SettleAsync(transfer);
        }
    }

    private async Task SyncAsync(Transfer transfer, CancellationToken cancellationToken)
    {
        using Gate.Holder held = await transfer.Gate.EnterAsync(cancellationToken);
        Download[] holders = [.. transfer.Holders];
        Download[] running = [.. holders.Where(holder => holder.IsInSwarm)];
        Download[] sources = TransferOpener.SourcesAmong(running.Length > 0 ? running : holders);
        bool isNeeded = running.Length > 0 || (holders.Length > 0 && transfer.HasReaders);
        if (transfer.Open is { } old && (isNeeded ? IsUnfit(transfer, old, running) : !IsWorthKeeping(old, holders)))
        {
            // Without metadata there is nothing to lose, and a cached link must not pass a member's addresses on.
            await CloseAsync(transfer, forget: !holders.Any(holder => holder.Row.HasMetadata));
        }

        if (transfer.Open is null && isNeeded)
        {
            transfer.HasStaleAddresses = false;
            transfer.Open = await opener.OpenAsync(transfer, sources.MaxBy(source => source.Row.HasMetadata)!, cancellationToken);
            Opened?.Invoke(transfer, transfer.Open.Torrent);
            transfer.Changed.Raise();
        }

        if (transfer.Open is { } open)
        {
            await (running.Length > 0 ? RunAsync(transfer, open, sources) : PauseAsync(open));
        }
    }

    private static bool IsWorthKeeping(OpenTorrent open, Download[] holders) =>
        open.Torrent.Status.State != TorrentState.Failed && holders.Any(holder => !holder.Row.HasAllFiles);

    private static bool IsUnfit(Transfer transfer, OpenTorrent open, Download[] running) =>
        open.Torrent.Status.State == TorrentState.Failed
        || (running.Length > 0 && open.IsTrusted != running.Any(download => download.Row.ByAdmin))
        || (open.IsReadOnly && running.Any(download => !download.Row.HasAllFiles))
        || (open.Torrent.Metainfo is null && transfer.Holders.Any(holder => holder.Row.HasMetadata))
        || (!transfer.HasReaders && transfer.HasStaleAddresses)
        || (!transfer.HasReaders && open.Links.Keys.Any(source => !source.HoldsFiles)); // it would go on announcing with their passkey

    private static async Task PauseAsync(OpenTorrent open)
    {
        if (!open.IsPaused)
        {
            open.IsPaused = true;
            await open.Torrent.PauseAsync();
        }
    }

    private async Task RunAsync(Transfer transfer, OpenTorrent open, Download[] sources)
    {
        await opener.UpdateAsync(transfer, open, sources);
        if (transfer.NeedsCheck && transfer.Holders.Any(holder => holder.IsFetching))
        {
            transfer.NeedsCheck = false;
            _ = logger.TryAsync("check a transfer's files", () => open.Torrent.RecheckAsync(), CancellationToken.None);
        }

        if (open.IsPaused)
        {
            open.IsPaused = false;
            open.Torrent.Resume();
        }
    }

    private async Task CloseAsync(Transfer transfer, bool forget)
    {
        if (transfer.Torrent is { } torrent)
        {
            transfer.Open = null;
            await logger.TryAsync(
                "close a transfer", () => forget ? client.RemoveAsync(torrent) : client.CloseAsync(torrent), CancellationToken.None);
            transfer.Changed.Raise();
        }
    }

    /// <summary>The engine drops its records only of a torrent that it has open.</summary>
    private async Task ForgetAsync(Download download)
    {
        if (download.Transfer.Open is null)
        {
            download.Transfer.Open = await opener.OpenAsync(download.Transfer, download, CancellationToken.None);
        }

        await CloseAsync(download.Transfer, forget: true);
    }

    private sealed class Reading : IAsyncDisposable
    {
        private readonly TransferHost _host;
        private readonly Transfer _transfer;

        public Reading(TransferHost host, Transfer transfer)
        {
            (_host, _transfer) = (host, transfer);
            transfer.CountReader(1);
        }

        public async ValueTask DisposeAsync()
        {
            _transfer.CountReader(-1);
            await _host.SettleAsync(_transfer);
        }
    }
}
