using Spate.Server.Downloads;
using Spate.Server.QBittorrent.Replies;
using Spate.Server.Settings;

namespace Spate.Server.QBittorrent;

/// <summary>The caller's downloads, found by hash as qBittorrent's clients name them.</summary>
internal sealed class TorrentList(IDownloadService downloads, SettingsService settings, TimeProvider time)
{
    /// <summary>In the order of the queue.</summary>
    public async Task<IReadOnlyList<DownloadSnapshot>> AllAsync(Call call) =>
        (await downloads.ListAsync(call.Caller, DownloadQuery.Everything with { Order = DownloadOrder.Queue }, call.Aborted)).Items;

    /// <summary>The one that <c>hash</c> names.</summary>
    public async Task<DownloadSnapshot> OneAsync(Call call)
    {
        DownloadPage found = await downloads.ListAsync(call.Caller, new DownloadQuery { InfoHash = call.Required("hash") }, call.Aborted);
        return found.Items is [var one, ..] ? one : throw RefusedException.NotFound("torrent");
    }

    /// <summary>Those that <c>hashes</c> names. Unknown hashes are passed over.</summary>
    public async Task<IEnumerable<DownloadSnapshot>> ChosenAsync(Call call)
    {
        Func<string, string?, bool> isChosen = Choice(call.Required("hashes"));
        return (await AllAsync(call)).Where(download => isChosen(download.InfoHash, download.InfoHashV2));
    }

    public async Task ForChosenAsync(Call call, Func<DownloadSnapshot, Task> command) =>
        await ForEachAsync(await ChosenAsync(call), command);

    /// <summary>One that refuses does not keep the command from the others.</summary>
    public static async Task ForEachAsync(IEnumerable<DownloadSnapshot> chosen, Func<DownloadSnapshot, Task> command)
    {
        RefusedException? first = null;
        foreach (DownloadSnapshot download in chosen)
        {
            try
            {
                await command(download);
            }
            catch (RefusedException refused)
            {
                first ??= refused.Status == StatusCodes.Status404NotFound ? null : refused;
            }
        }

        if (first is not null)
        {
            throw first;
        }
    }

    /// <summary>Tells from a torrent's hash and its v2 hash whether a list of hashes names it.</summary>
    public static Func<string, string?, bool> Choice(string hashes)
    {
        var named = hashes.Split('|', StringSplitOptions.TrimEntries).ToHashSet(StringComparer.OrdinalIgnoreCase);
        return (hash, v2) => hashes == "all" || named.Contains(hash) || (v2 is { Length: > 0 } && named.Overlaps([v2, v2[..hash.Length]]));
    }

    /// <param name="all">In the order of the queue, which gives each unfinished one its place.</param>
    public IEnumerable<TorrentInfo> Describe(IEnumerable<DownloadSnapshot> all)
    {
        int place = 0;
        foreach (DownloadSnapshot download in all)
        {
            yield return new TorrentInfo(download, download.Stage == DownloadState.Done ? 0 : ++place, settings.Current, time.GetUtcNow());
        }
    }

    public TorrentInfo Describe(DownloadSnapshot download) => Describe([download]).Single();
}
