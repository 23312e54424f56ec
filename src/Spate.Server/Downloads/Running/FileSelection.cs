using Spate.Metadata;
using Spate.Server.Downloads.Transfers;

namespace Spate.Server.Downloads.Running;

/// <summary>Changes which of a download's files are fetched, and how soon.</summary>
internal sealed class FileSelection(
    DownloadStore store,
    StoredTorrents torrents,
    DownloadInspector inspector,
    Quotas quotas,
    DownloadRunner runner,
    WorkQueue queue,
    TransferHost transfers,
    TimeProvider time)
{
    public async Task ChooseAsync(Download download, IReadOnlyCollection<int> files)
    {
        DownloadRow row = download.Row;
        Dictionary<int, Priority> priorities = Enumerable.Range(0, row.FileCount).ToDictionary(file => file, _ => Priority.Skip);
        foreach (int file in files)
        {
            priorities[file] = priorities.ContainsKey(file) && row.PriorityOf(file) is not Priority.Skip and var kept
                ? kept
                : Priority.Normal;
        }

        await SetAsync(download, priorities, endsChoosing: true);
    }

    public Task SetPrioritiesAsync(Download download, IReadOnlyDictionary<int, Priority> priorities) =>
        SetAsync(download, priorities, endsChoosing: false);

    private async Task SetAsync(Download download, IReadOnlyDictionary<int, Priority> changes, bool endsChoosing)
    {
        Metainfo metainfo = await torrents.GetAsync(download, CancellationToken.None);
        FileSnapshot[] files = await inspector.FilesAsync(download, CancellationToken.None);
        byte[] priorities = [.. files.Select(file => (byte)file.Priority)];
        foreach ((int file, Priority priority) in changes)
        {
            priorities[file >= 0 && file < files.Length ? file : throw RefusedException.Invalid($"There is no file {file}.")] =
                (byte)priority;
        }

        bool keepsChoosing = download.Row.Stage == DownloadState.Choosing && !endsChoosing;
        if (!keepsChoosing && !priorities.AsSpan().ContainsAnyExcept((byte)Priority.Skip))
        {
            throw RefusedException.Invalid("Choose at least one file.");
        }

        long regained = Fetched(wasChosen: false, isChosen: true);
        long held = Fetched(wasChosen: true, isChosen: true) + regained;
        long? quota = await quotas.LimitOfAsync(download.Row.OwnerId, CancellationToken.None);
        bool sameFiles = files.All(file => (file.Priority == Priority.Skip) == (priorities[file.Index] == (byte)Priority.Skip));

        // While it fetches, it keeps its worker and its peers.
        bool applied = false;
        await store.UpdateAsync(download, row => (applied = row.Stage == DownloadState.Downloading || keepsChoosing) ? Selected(row) : row);
        if (applied)
        {
            download.CompletedBytes = held;
            await transfers.SettleAsync(download.Transfer);
            queue.Review();
        }
        else if (!sameFiles || !download.Row.HasAllFiles)
        {
            await runner.RestartAsync(download, async () =>
            {
                await store.UpdateAsync(download, row => Selected(row.Rewound(time.GetUtcNow())));
                download.CompletedBytes = held;
            });
        }

        long Fetched(bool wasChosen, bool isChosen) => files
            .Where(file => (file.Priority != Priority.Skip, priorities[file.Index] != (byte)Priority.Skip) == (wasChosen, isChosen))
            .Sum(file => (long)(file.Length * file.Progress));

        DownloadRow Selected(DownloadRow row)
        {
            // A file that is dropped, now or earlier, stays on the disk and so in the quota.
            long dropped = Math.Min(row.ChargedBytes, Fetched(wasChosen: true, isChosen: false))
                + Math.Max(0, row.ChargedBytes - row.Length - regained);
            row = row.WithPriorities(metainfo, priorities);
            return keepsChoosing ? row : quotas.Charge(row, Math.Min(row.Length + dropped, row.TotalLength), quota);
        }
    }
}
