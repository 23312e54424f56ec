using System.Text.Json.Serialization.Metadata;
using Spate.Metadata;
using Spate.Server.Downloads;
using Spate.Server.QBittorrent.Replies;
using Spate.Server.Settings;

namespace Spate.Server.QBittorrent.Routes;

/// <summary>The methods that tell of all the caller's torrents.</summary>
internal sealed class ListRoutes(
    IDownloadService downloads, TorrentList torrents, LabelStore labels, SyncHistory history, SettingsService settings)
{
    private static readonly Dictionary<string, Func<object, object?>> SortKeys = new DefaultJsonTypeInfoResolver()
        .GetTypeInfo(typeof(TorrentInfo), ApiMethods.Json).Properties
        .Where(property => property.Get is not null).ToDictionary(property => property.Name, property => property.Get!);

    private static readonly Comparer<object?> ValueOrder = Comparer<object?>.Create(
        (left, right) =>
            left is string ? StringComparer.OrdinalIgnoreCase.Compare(left, right) : Comparer<object?>.Default.Compare(left, right));

    public void Map(ApiMethods methods)
    {
        methods.Read("torrents/info", InfoAsync);
        methods.Read("torrents/count", async call => (await torrents.AllAsync(call)).Count);
        methods.Read("torrents/downloadLimit", call => LimitsAsync(call, rates => rates.Download));
        methods.Read("torrents/uploadLimit", call => LimitsAsync(call, rates => rates.Upload));
        methods.Read("sync/maindata", MainDataAsync);
        methods.Read("transfer/info", async call =>
            new TransferInfo(await torrents.AllAsync(call), await downloads.GetTotalsAsync(call.Caller, call.Aborted), settings.Current));
    }

    private async Task<object> LimitsAsync(Call call, Func<RateLimits, long?> limitOf) => (await torrents.ChosenAsync(call))
        .DistinctBy(download => download.InfoHash)
        .ToDictionary(download => download.InfoHash, download => limitOf(download.RateLimits) ?? 0);

    private async Task<object> InfoAsync(Call call)
    {
        (string? filter, string? category, string? tag) = (call["filter"], call["category"], call["tag"]);
        bool? isPrivate = call["private"] is null ? null : call.IsOn("private");
        Func<string, string?, bool> isChosen = TorrentList.Choice(call["hashes"] is { Length: > 0 } hashes ? hashes : "all");
        IEnumerable<TorrentInfo> list = torrents.Describe(await torrents.AllAsync(call)).Where(torrent =>
            torrent.Passes(filter)
            && isChosen(torrent.Hash, torrent.InfohashV2)
            && (category is null || torrent.Category == category)
            && (tag is null || torrent.Tags.Split(", ").Contains(tag))
            && (isPrivate is null || torrent.Private == isPrivate));
        if (call["sort"] is { Length: > 0 } sort)
        {
            Func<object, object?> key = SortKeys.GetValueOrDefault(sort)
                ?? throw RefusedException.Invalid("'sort' names no field of a torrent.");
            list = call.IsOn("reverse")
                ? list.OrderByDescending(torrent => key(torrent), ValueOrder)
                : list.OrderBy(torrent => key(torrent), ValueOrder);
        }

        TorrentInfo[] all = [.. list];
        int offset = call.Whole("offset") ?? 0;
        return all.Skip(offset < 0 ? all.Length + offset : offset).Take(call.Whole("limit") is > 0 and int limit ? limit : all.Length);
    }

    private async Task<object> MainDataAsync(Call call)
    {
        IReadOnlyList<DownloadSnapshot> own = await torrents.AllAsync(call);
        Dictionary<string, string[]> trackers = own
            .SelectMany(download => MagnetLink.Parse(download.Magnet).Trackers, (download, url) => (url.OriginalString, download.InfoHash))
            .GroupBy(use => use.OriginalString, use => use.InfoHash)
            .ToDictionary(users => users.Key, users => users.Order().ToArray());
        return history.Answer(call.Caller.Id, call.Whole("rid") ?? 0, new MainData(
            torrents.Describe(own).DistinctBy(torrent => torrent.Hash).ToDictionary(torrent => torrent.Hash),
            Category.ByName(await labels.ListAsync(call, LabelKind.Category, own)),
            (await labels.ListAsync(call, LabelKind.Tag, own)).Keys,
            trackers,
            new ServerState(own, await downloads.GetTotalsAsync(call.Caller, call.Aborted), settings.Current)));
    }
}
