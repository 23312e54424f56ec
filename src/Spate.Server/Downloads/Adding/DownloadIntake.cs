using Spate.Metadata;
using Spate.Server.Accounts;
using Spate.Server.Concurrency;
using Spate.Server.Downloads.Running;
using Spate.Server.Downloads.Stages;
using Spate.Server.Downloads.Transfers;
using Spate.Server.Hosting;
using Spate.Server.Settings;

namespace Spate.Server.Downloads.Adding;

/// <summary>Makes a new download, or finds that the caller has it already.</summary>
internal sealed class DownloadIntake(
    SourceReader sources,
    DownloadRegistry registry,
    DownloadStore store,
    StoredTorrents torrents,
    Quotas quotas,
    DownloadRunner runner,
    DownloadControl control,
    IEnumerable<IDownloadStage> stages,
    SettingsService settings,
    DataFolder folder,
    TimeProvider time)
{
    private readonly Gate _adding = new();

    public async Task<(Download Download, bool IsNew)> AddAsync(Caller caller, AddRequest request, CancellationToken cancellationToken)
    {
        foreach (IDownloadStage stage in stages)
        {
            await stage.CheckAsync(caller, request, cancellationToken);
        }

        return await AddAsync(caller, request, await sources.ReadAsync(caller, request, cancellationToken), null, cancellationToken);
    }

    /// <summary>With <paramref name="place"/>, the torrent's files are at hand: it is given the folder to put them in.</summary>
    public async Task<(Download Download, bool IsNew)> AddAsync(
        Caller caller, AddRequest request, TorrentSource source, Action<string>? place, CancellationToken cancellationToken)
    {
        // Nothing proves that a link's two hashes belong together, and the second could name someone else's transfer.
        MagnetLink link = source.Metainfo?.ToMagnetLink()
            ?? (source.Magnet!.Hashes.V1 is { } v1 ? source.Magnet with { Hashes = new InfoHashes(v1, null) } : source.Magnet);
        DownloadRow row = NewRow(caller, request, link);
        long? quota = await quotas.LimitOfAsync(caller.Id, cancellationToken);

        Download? existing;
        using (await _adding.EnterAsync(cancellationToken))
        {
            Transfer? transfer = registry.FindTransfer(DownloadRow.SwarmsOf(link.Hashes));
            existing = transfer?.Members.FirstOrDefault(member => member.Row.OwnerId == caller.Id && member.Row.Removal is null);
            if (existing is null)
            {
                row = transfer is null ? row : Joined(row, transfer, caller);
                return (await CreateAsync(row, transfer, source.Metainfo, place, quota, cancellationToken), true);
            }
        }

        // This waits for the download's other commands, which can wait for a destination. Nobody else's adding must.
        await control.MergeAsync(existing, caller.IsAdmin, link, source.Metainfo, place);
        return (existing, false);
    }

    private DownloadRow Joined(DownloadRow row, Transfer transfer, Caller caller) => row with
    {
        Folder = transfer.Folder,
        OwnFolder = SavePaths.Beside(transfer, row.Folder, caller, folder.Downloads),
        UploadedBefore = transfer.Holders.Where(holder => holder.Row.HasMetadata)
            .Select(holder => holder.Row.UploadedBefore + holder.UploadedBytes).DefaultIfEmpty().Max(),
    };

    private async Task<Download> CreateAsync(
        DownloadRow row, Transfer? transfer, Metainfo? metainfo, Action<string>? place, long? quota, CancellationToken cancellationToken)
    {
        if (metainfo is null && transfer?.Holders.FirstOrDefault(holder => holder.Row.HasMetadata) is { } other)
        {
            if (other.Row.IsPrivate && !PrivateTorrents.Admits(row, transfer.Members))
            {
                throw PrivateTorrents.Refusal();
            }

            metainfo = StoredTorrents.CopyFor(row, await torrents.GetAsync(other, cancellationToken));
        }

        row = metainfo is null ? row : row.WithMetadata(metainfo);
        if (place is not null)
        {
            row = row with { NeverExpires = true, CompletedBytes = row.Length };
            Admit(row, quota);
            await control.PlaceAsync(transfer, Path.Combine(folder.Downloads, row.Folder), place);
        }
        else if (transfer?.Holders.Any(holder => holder.Row is { HasAllFiles: true, Priorities: null }) == true)
        {
            row = row with { CompletedBytes = row.Length };
        }

        Download download = await store.AddAsync(() => Admit(row, quota) with { Position = registry.NextPosition() }, metainfo);
        using Gate.Holder starting = await download.Commands.EnterAsync(CancellationToken.None);
        runner.Start(download);
        return download;
    }

    private DownloadRow Admit(DownloadRow row, long? quota)
    {
        int limit = settings.Current.QueueLimit;
        return registry.TallyOf(row.OwnerId).Unfinished >= limit
            ? throw new RefusedException(StatusCodes.Status429TooManyRequests, $"The queue is full: you have {limit} unfinished downloads.")
            : quotas.Charge(row, row.Stage == DownloadState.Downloading ? row.Length : 0, quota);
    }

    private DownloadRow NewRow(Caller caller, AddRequest request, MagnetLink link)
    {
        string hash = link.Hashes.Primary.ToString();
        DateTimeOffset now = time.GetUtcNow();
        var row = new DownloadRow
        {
            Id = Guid.CreateVersion7(now),
            OwnerId = caller.Id,
            ByAdmin = caller.IsAdmin,
            InfoHash = hash,
            InfoHashV2 = link.Hashes.V2?.ToString(),
            Magnet = link.ToString(),
            Folder = Path.Combine(SavePaths.Resolve(caller, request.SavePath, folder.Downloads), hash),
            Name = string.IsNullOrWhiteSpace(link.Name) ? hash : FileNames.MakeSafe(link.Name),
            Stage = DownloadState.Metadata,
            Halt = request.Paused ? DownloadState.Paused : null,
            ChooseFiles = request.ChooseFiles,
            Compress = request.Compress,
            Sequential = request.Sequential,
            Destination = Labels.Clean(request.Destination, "destination"),
            AddedAt = now,
        };
        return new DownloadEdit
        {
            Name = request.Name,
            Category = request.Category,
            Tags = request.Tags,
            ShareLimits = request.ShareLimits,
            RateLimits = request.RateLimits,
        }.ApplyTo(row);
    }
}
