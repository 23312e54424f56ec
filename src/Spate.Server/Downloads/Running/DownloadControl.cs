using Spate.Metadata;
using Spate.Server.Concurrency;
using Spate.Server.Downloads.Transfers;

namespace Spate.Server.Downloads.Running;

/// <summary>What an owner can tell a download to do.</summary>
internal sealed class DownloadControl(
    DownloadRegistry registry,
    DownloadStore store,
    DownloadRunner runner,
    WorkQueue queue,
    TransferHost transfers,
    Retention retention,
    TimeProvider time)
{
    public static Task ReannounceAsync(Download download)
    {
        if (download.IsInSwarm)
        {
            download.Transfer.Torrent?.Reannounce();
        }

        return Task.CompletedTask;
    }

    public Task PauseAsync(Download download) => runner.RestartAsync(download, () => store.UpdateAsync(download, row =>
        row.NotSeeding(time.GetUtcNow()) with { Halt = row.Stage == DownloadState.Done ? null : row.Halt ?? DownloadState.Paused }));

    public async Task ResumeAsync(Download download)
    {
        if (download.Row.Halt is null && download.Row.Stage != DownloadState.Done)
        {
            return;
        }

        await runner.RestartAsync(download, () => store.UpdateAsync(download, row =>
        {
            DateTimeOffset now = time.GetUtcNow();
            bool canSeed = row is { HasAllFiles: true, HasLocalCopy: true };
            row = row with { Halt = null, Reason = null, SeedingSince = canSeed ? row.SeedingSince ?? now : null };
            return row.Stage == DownloadState.Done && retention.SeedingEnd(row, row.UploadedBytes) <= now
                ? row with { SeedRatio = -1, SeedMinutes = -1 }
                : row;
        }));
    }

    public Task RecheckAsync(Download download) => download.Row.Stage < DownloadState.Downloading
        ? throw RefusedException.Conflict("There are no files to check yet.")
        : runner.RestartAsync(download, async () =>
        {
            await store.UpdateAsync(download, row => row.Rewound(time.GetUtcNow()) with { Halt = null, Reason = null });
            download.Transfer.NeedsCheck = true;
        });

    /// <summary>The owner's downloads trade places among themselves, so nobody gets ahead of anyone else.</summary>
    public async Task MoveAsync(Download download, QueueMove move)
    {
        await store.UpdateAsync(() =>
        {
            List<Download> line =
                [.. registry.Of(download.Row.OwnerId).Where(own => own.Row.Stage != DownloadState.Done).OrderBy(own => own.Row.Position)];
            long[] positions = [.. line.Select(own => own.Row.Position)];
            int from = line.IndexOf(download);
            if (from < 0)
            {
                throw RefusedException.Conflict("This download is done, so it is not in the queue.");
            }

            line.RemoveAt(from);
            int to = move switch { QueueMove.Top => 0, QueueMove.Up => from - 1, QueueMove.Down => from + 1, _ => line.Count };
            line.Insert(Math.Clamp(to, 0, line.Count), download);
            return [.. line.Select((own, place) => (own, own.Row with { Position = positions[place] }))];
        });
        queue.Review();
    }

    public async Task EditAsync(Download download, DownloadEdit edit)
    {
        await store.UpdateAsync(download, edit.ApplyTo);
        await transfers.SettleAsync(download.Transfer);
    }

    /// <summary>Takes in what a second adding of the same torrent brings: addresses, the metadata, or the files themselves.</summary>
    public async Task MergeAsync(Download download, bool byAdmin, MagnetLink link, Metainfo? metainfo, Action<string>? place)
    {
        using Gate.Holder held = await download.Commands.EnterAsync(CancellationToken.None);
        if (place is not null && !download.HoldsFiles)
        {
            throw RefusedException.Conflict("You have these files as a download that has been sent on. Delete it, and upload them again.");
        }

        // Its owner may have lost the admin's role since it was added.
        await store.UpdateAsync(
            download, row => row with { Magnet = Union(MagnetLink.Parse(row.Magnet), link).ToString(), ByAdmin = row.ByAdmin && byAdmin });
        if (metainfo is not null && !download.Row.HasMetadata)
        {
            await runner.RestartAsync(download, () => store.UpdateAsync(download, row => Completed(row, metainfo), metainfo));
        }

        if (place is not null)
        {
            await PlaceAsync(download.Transfer, download.Transfer.Directory, place);
        }

        await transfers.SettleAsync(download.Transfer);
    }

    /// <summary>Puts files into a torrent's folder while the engine does not have it open.</summary>
    public async Task PlaceAsync(Transfer? transfer, string directory, Action<string> place)
    {
        if (transfer is null)
        {
            place(directory);
        }
        else
        {
            await transfers.WhileClosedAsync(transfer, () => place(directory));
        }
    }

    /// <summary>If the link had failed, that was for want of this.</summary>
    private static DownloadRow Completed(DownloadRow row, Metainfo metainfo) => row.HasMetadata
        ? row
        : (row.Halt == DownloadState.Failed ? row with { Halt = null, Reason = null } : row).WithMetadata(metainfo);

    private static MagnetLink Union(MagnetLink known, MagnetLink more)
    {
        MagnetLink all = known with
        {
            Trackers = [.. known.Trackers.Union(more.Trackers)],
            WebSeeds = [.. known.WebSeeds.Union(more.WebSeeds)],
            Peers = [.. known.Peers.Union(more.Peers)],
        };
        return all.ToString().Length <= ServerLimits.SourceLength ? all : known;
    }
}
