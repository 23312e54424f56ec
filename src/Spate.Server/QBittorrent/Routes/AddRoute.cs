using Spate.Metadata;
using Spate.Server.Downloads;
using Spate.Server.Hosting;

namespace Spate.Server.QBittorrent.Routes;

internal sealed class AddRoute(IDownloadService downloads, LabelStore labels)
{
    private const int MostAtOnce = 500;

    public void Map(ApiMethods methods) => methods.Submit("torrents/add", AddAsync, ServerLimits.TorrentBytes);

    private static async Task<List<AddRequest>> TorrentsInAsync(Call call, AddRequest common)
    {
        string[] links = call.List("urls", '\n');
        if (links.Length + call.Files.Count > MostAtOnce)
        {
            throw RefusedException.Invalid($"Add at most {MostAtOnce} torrents at once.");
        }

        List<AddRequest> requests = [.. links.Select(link => common with { Source = link })];
        foreach (IFormFile file in call.Files)
        {
            byte[] bytes = await file.ReadAllAsync(call.Aborted);
            try
            {
                TorrentSource.FromBytes(bytes);
            }
            catch (InvalidTorrentException error)
            {
                throw new RefusedException(StatusCodes.Status415UnsupportedMediaType, error.Message);
            }

            requests.Add(common with { Torrent = bytes });
        }

        return requests;
    }

    private async Task<object> AddAsync(Call call)
    {
        List<AddRequest> requests = await TorrentsInAsync(call, await OptionsAsync(call));
        bool added = false;
        RefusedException? obstacle = null;
        foreach (AddRequest request in requests)
        {
            try
            {
                AddResult result = await downloads.AddAsync(call.Caller, request, call.Aborted);
                added |= result.IsNew;
                if (result.IsNew && call.IsOn("addToTopOfQueue") && result.Download.Stage != DownloadState.Done)
                {
                    await downloads.MoveAsync(call.Caller, result.Download.Id, QueueMove.Top, call.Aborted);
                }
            }
            catch (RefusedException refused)
            {
                // A bad link is a plain "Fails.". A quota or a forbidden folder is told, since clients show an error's text.
                obstacle ??= refused.Status == StatusCodes.Status400BadRequest ? null : refused;
            }
        }

        return added ? "Ok." : obstacle is null ? "Fails." : throw RefusedException.Conflict(obstacle.Message);
    }

    private async Task<AddRequest> OptionsAsync(Call call)
    {
        string? category = Labels.Clean(call["category"], "category");
        string[] tags = call.List("tags", ',');
        await labels.SaveAsync(call, LabelKind.Category, category is null ? [] : [category]);
        await labels.SaveAsync(call, LabelKind.Tag, tags);
        string?[] folders =
            [call["savepath"], (await labels.ListAsync(call, LabelKind.Category, [])).GetValueOrDefault(category ?? ""), "."];
        return new AddRequest
        {
            Name = call["rename"],
            Category = category,
            Tags = tags,
            SavePath = folders.First(folder => !string.IsNullOrWhiteSpace(folder)),
            Paused = call.IsOn("stopped") || call.IsOn("paused"),
            ChooseFiles = call["stopCondition"] is "MetadataReceived" or "FilesChecked",
            Sequential = call.IsOn("sequentialDownload"),
            ShareLimits = call.ShareLimits(),
            RateLimits = new RateLimits(Math.Max(0, call.Whole("dlLimit") ?? 0), Math.Max(0, call.Whole("upLimit") ?? 0)),
        };
    }
}
