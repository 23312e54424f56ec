using Spate.Server.Disk;
using Spate.Server.Hosting;

namespace Spate.Server.Downloads;

internal sealed class DownloadLister(DownloadRegistry registry, Snapshots snapshots, DataFolder folder)
{
    public DownloadPage List(Guid owner, DownloadQuery query)
    {
        if (query.Offset < 0 || query.Limit < 0)
        {
            throw RefusedException.Invalid("The offset and the limit cannot be negative.");
        }

        string[] words = query.Search?.Split(' ', StringSplitOptions.RemoveEmptyEntries) ?? [];
        Download[] matching = [.. registry.Of(owner).Where(download => Matches(download, query, words))];
        IOrderedEnumerable<Download> ordered = query.Order switch
        {
            DownloadOrder.Oldest => matching.OrderBy(download => download.Row.AddedAt),
            DownloadOrder.Name => matching.OrderBy(download => download.Row.Title ?? download.Row.Name, StringComparer.OrdinalIgnoreCase),
            DownloadOrder.Largest => matching.OrderByDescending(download => download.Row.Length),
            DownloadOrder.Queue => matching
                .OrderBy(download => download.Row.Stage == DownloadState.Done ? long.MaxValue : download.Row.Position)
                .ThenByDescending(download => download.Row.AddedAt),
            _ => matching.OrderByDescending(download => download.Row.AddedAt),
        };
        IEnumerable<Download> page = ordered.ThenBy(download => download.Id).Skip(query.Offset).Take(query.Limit);
        return new DownloadPage([.. page.Select(snapshots.Of)], matching.Length, query.Offset);
    }

    public DownloadTotals Totals(Guid owner)
    {
        Download[] own = registry.Of(owner);
        return new DownloadTotals(
            own.CountBy(download => download.State).ToDictionary(),
            own.Sum(download => download.IsFetching ? download.Work.Speed : 0),
            own.Sum(download => download.IsInSwarm ? download.Transfer.Swarm.UploadSpeed : 0),
            registry.TallyOf(owner).ChargedBytes,
            Volume.Of(folder.Downloads).Free);
    }

    private static bool Matches(Download download, DownloadQuery query, string[] words)
    {
        DownloadRow row = download.Row;
        return (query.States.Count == 0 || query.States.Contains(download.State))
            && (query.Category is null || query.Category == (row.Category ?? ""))
            && (query.Tag is null || (query.Tag is "" ? row.Tags.Length == 0 : row.Tags.Contains(query.Tag)))
            && (query.InfoHash is null
                || new[] { row.InfoHash, row.OtherHash, row.InfoHashV2 }.Contains(query.InfoHash, StringComparer.OrdinalIgnoreCase))
            && (words.Length == 0 || words.All(word => (row.Title ?? row.Name).Contains(word, StringComparison.OrdinalIgnoreCase)));
    }
}
