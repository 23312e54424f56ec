using System.Globalization;
using Spate.Metadata;
using Spate.Server.Downloads;
using Spate.Server.QBittorrent.Replies;

namespace Spate.Server.QBittorrent.Routes;

/// <summary>The methods that take one <c>hash</c>.</summary>
internal sealed class DetailRoutes(IDownloadService downloads, TorrentList torrents, ServerOptions options)
{
    public void Map(ApiMethods methods)
    {
        Read("torrents/properties", (download, detail) => Details.Properties(torrents.Describe(download), detail));
        Read("torrents/trackers", (_, detail) => Details.Trackers(detail, options.Client));
        Read("torrents/pieceStates", (_, detail) => Details.PieceStates(detail));
        Read("torrents/webseeds", (download, _) =>
            MagnetLink.Parse(download.Magnet).WebSeeds.Select(url => new { Url = url.OriginalString }));
        Read("sync/torrentPeers", (_, detail) => Details.Peers(detail));
        methods.Read("torrents/files", FilesAsync);
        methods.Read("torrents/export", async call => Results.Bytes(
            await downloads.GetTorrentAsync(call.Caller, (await WithMetadataAsync(call)).Id, call.Aborted), "application/x-bittorrent"));
        methods.Change("torrents/filePrio", SetPrioritiesAsync);
        methods.Change("torrents/addTrackers", AddTrackersAsync);
        methods.Change("torrents/editTracker", call => ReplaceTrackersAsync(call, [call.Required("origUrl")], call.Required("newUrl")));

        // Some clients escape each URL a second time, since it could hold the bar between them.
        methods.Change("torrents/removeTrackers", call =>
            ReplaceTrackersAsync(call, [.. call.List("urls", '|').SelectMany(url => new[] { url, Uri.UnescapeDataString(url) })], null));
        methods.Change("torrents/rename", RenameAsync);

        void Read(string path, Func<DownloadSnapshot, DownloadDetail, object> answer) => methods.Read(path, async call =>
        {
            DownloadSnapshot download = await torrents.OneAsync(call);
            return answer(download, await downloads.GetDetailAsync(call.Caller, download.Id, call.Aborted));
        });
    }

    private static HashSet<int> Indexes(Call call, string name, DownloadSnapshot download) =>
    [
        .. call.List(name, '|').Select(text =>
            !int.TryParse(text, CultureInfo.InvariantCulture, out int index) ? throw RefusedException.Invalid("An index is a number.")
            : index < 0 || index >= download.FileCount ? throw RefusedException.Conflict($"There is no file {index}.")
            : index),
    ];

    private async Task<DownloadSnapshot> WithMetadataAsync(Call call) => await torrents.OneAsync(call) is { FileCount: > 0 } download
        ? download
        : throw RefusedException.Conflict("The torrent's metadata has not arrived yet.");

    private async Task<object> FilesAsync(Call call)
    {
        DownloadSnapshot download = await downloads.GetAsync(call.Caller, (await torrents.OneAsync(call)).Id, call.Aborted);
        HashSet<int> wanted = Indexes(call, "indexes", download);
        return Details.Files(download, await downloads.GetDetailAsync(call.Caller, download.Id, call.Aborted))
            .Where((_, index) => wanted.Count == 0 || wanted.Contains(index));
    }

    private async Task SetPrioritiesAsync(Call call)
    {
        Priority priority = call.RequiredWhole("priority") switch
        {
            0 => Priority.Skip,
            1 => Priority.Normal,
            6 or 7 => Priority.High,
            _ => throw RefusedException.Invalid("A priority is 0, 1, 6 or 7."),
        };
        call.Required("id");
        DownloadSnapshot download = await WithMetadataAsync(call);
        await downloads.SetPrioritiesAsync(
            call.Caller, download.Id, Indexes(call, "id", download).ToDictionary(file => file, _ => priority));
    }

    private async Task RenameAsync(Call call)
    {
        string name = Labels.Clean(call.Required("name"), "name") ?? throw RefusedException.Conflict("The name is empty.");
        await downloads.EditAsync(call.Caller, (await torrents.OneAsync(call)).Id, new DownloadEdit { Name = name });
    }

    private async Task ReplaceTrackersAsync(Call call, string[] old, string? replacement) =>
        await downloads.ReplaceTrackersAsync(call.Caller, (await torrents.OneAsync(call)).Id, old, replacement);

    // Adding a torrent again takes in its new trackers.
    private async Task AddTrackersAsync(Call call)
    {
        DownloadSnapshot download = await torrents.OneAsync(call);
        string link = new MagnetLink(MagnetLink.Parse(download.Magnet).Hashes)
            + string.Concat(call.List("urls", '\n').Select(url => $"&tr={Uri.EscapeDataString(url)}"));
        await downloads.AddAsync(call.Caller, new AddRequest { Source = link }, call.Aborted);
    }
}
