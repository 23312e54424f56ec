using Spate.Server.Downloads;
using Spate.Server.Downloads.Adding;
using Spate.Server.Hosting;
using Spate.Server.QBittorrent.Replies;

namespace Spate.Server.QBittorrent.Routes;

/// <summary>Categories and tags.</summary>
internal sealed class LabelRoutes(IDownloadService downloads, TorrentList torrents, LabelStore labels, DataFolder folder)
{
    public void Map(ApiMethods methods)
    {
        methods.Read("torrents/categories", async call => Category.ByName(await ListAsync(call, LabelKind.Category)));
        methods.Change("torrents/createCategory", call => SaveCategoryAsync(call, isNew: true));
        methods.Change("torrents/editCategory", call => SaveCategoryAsync(call, isNew: false));
        methods.Change("torrents/removeCategories", RemoveCategoriesAsync);
        methods.Change("torrents/setCategory", SetCategoryAsync);

        methods.Read("torrents/tags", async call => (await ListAsync(call, LabelKind.Tag)).Keys);
        methods.Change("torrents/createTags", call => labels.SaveAsync(call, LabelKind.Tag, TagsIn(call)));
        methods.Change("torrents/deleteTags", DeleteTagsAsync);
        methods.Change("torrents/addTags", call => GiveTagsAsync(call, tags => tags.Union(TagsIn(call))));
        methods.Change("torrents/setTags", call => GiveTagsAsync(call, _ => TagsIn(call)));
        methods.Change("torrents/removeTags", async call =>
            await RetagAsync(call, await torrents.ChosenAsync(call), tags => TagsIn(call) is [] ? [] : tags.Except(TagsIn(call))));
    }

    private static string[] TagsIn(Call call) => call.List("tags", ',');

    private async Task<SortedDictionary<string, string>> ListAsync(Call call, LabelKind kind) =>
        await labels.ListAsync(call, kind, await torrents.AllAsync(call));

    private async Task SaveCategoryAsync(Call call, bool isNew)
    {
        string name = Labels.Clean(call["category"], "category") ?? throw RefusedException.Invalid("The category cannot be empty.");
        if ((await ListAsync(call, LabelKind.Category)).ContainsKey(name) == isNew)
        {
            throw RefusedException.Conflict(isNew ? "That category exists already." : "There is no such category.");
        }

        string savePath = call["savePath"]?.Trim() ?? "";
        SavePaths.Resolve(call.Caller, savePath, folder.Downloads);
        await labels.SaveAsync(call, LabelKind.Category, [name], savePath);
    }

    private async Task RemoveCategoriesAsync(Call call)
    {
        string[] names = call.List("categories", '\n');
        await TorrentList.ForEachAsync(
            (await torrents.AllAsync(call)).Where(download => names.Contains(download.Category)),
            download => downloads.EditAsync(call.Caller, download.Id, new DownloadEdit { Category = "" }));
        await labels.DeleteAsync(call, LabelKind.Category, [.. names]);
    }

    private async Task SetCategoryAsync(Call call)
    {
        var edit = new DownloadEdit { Category = call.Required("category").Trim() };
        if (edit.Category is not "" && !(await ListAsync(call, LabelKind.Category)).ContainsKey(edit.Category))
        {
            throw RefusedException.Conflict("There is no such category.");
        }

        await torrents.ForChosenAsync(call, download => downloads.EditAsync(call.Caller, download.Id, edit));
    }

    private async Task GiveTagsAsync(Call call, Func<IEnumerable<string>, IEnumerable<string>> change)
    {
        await labels.SaveAsync(call, LabelKind.Tag, TagsIn(call));
        await RetagAsync(call, await torrents.ChosenAsync(call), change);
    }

    private async Task DeleteTagsAsync(Call call)
    {
        await RetagAsync(call, await torrents.AllAsync(call), tags => tags.Except(TagsIn(call)));
        await labels.DeleteAsync(call, LabelKind.Tag, [.. TagsIn(call)]);
    }

    private Task RetagAsync(Call call, IEnumerable<DownloadSnapshot> chosen, Func<IEnumerable<string>, IEnumerable<string>> change) =>
        TorrentList.ForEachAsync(
            chosen.Where(download => !change(download.Tags).SequenceEqual(download.Tags)),
            download => downloads.EditAsync(call.Caller, download.Id, new DownloadEdit { Tags = [.. change(download.Tags)] }));
}
