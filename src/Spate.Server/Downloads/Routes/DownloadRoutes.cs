using Microsoft.AspNetCore.Http.HttpResults;
using Spate.Server.Accounts;
using Spate.Server.Hosting;

namespace Spate.Server.Downloads.Routes;

internal static class DownloadRoutes
{
    public static void Map(IEndpointRouteBuilder api)
    {
        RouteGroupBuilder all = api.MapGroup("").WithTags("Downloads");
        all.MapPost("/downloads", AddRoutes.AddAsync).WithMetadata(AddRoutes.Accepts)
            .WithSummary("Adds a link, or a .torrent in the multipart field 'file'.");
        all.MapPost("/seeds", AddRoutes.SeedAsync)
            .WithSummary("Makes a torrent of the files in a multipart body, and seeds it.");
        all.MapGet("/downloads", ListAsync)
            .WithSummary("Lists your downloads, a page at a time.");
        all.MapGet("/totals", (Caller caller, IDownloadService downloads) => downloads.GetTotalsAsync(caller))
            .WithSummary("Counts and speeds of all your downloads.");
        all.MapGet("/events", EventSocket.RunAsync)
            .WithSummary("A WebSocket of your downloads' changes.");

        RouteGroupBuilder one = all.MapGroup("/downloads/{id:guid}");
        one.MapGet(
            "", (Caller caller, Guid id, IDownloadService downloads, CancellationToken token) => downloads.GetAsync(caller, id, token))
            .WithSummary("A download with its files.");
        one.MapPatch("", (Caller caller, Guid id, DownloadEdit edit, IDownloadService downloads) => downloads.EditAsync(caller, id, edit))
            .WithSummary("Changes its name, category, tags or limits.");
        one.MapDelete("", (Caller caller, Guid id, IDownloadService downloads, bool keepFiles = false) =>
            downloads.RemoveAsync(caller, id, keepFiles).NoContent())
            .WithSummary("Cancels and deletes it.");
        one.MapGet("/detail", (Caller caller, Guid id, IDownloadService downloads, CancellationToken token) =>
            downloads.GetDetailAsync(caller, id, token))
            .WithSummary("Its pieces, speeds, peers and trackers.");
        one.MapGet("/torrent", TorrentAsync)
            .WithSummary("Its .torrent file.");
        one.MapPost("/pause", (Caller caller, Guid id, IDownloadService downloads) => downloads.PauseAsync(caller, id))
            .WithSummary("Pauses it, or stops its seeding.");
        one.MapPost("/resume", (Caller caller, Guid id, IDownloadService downloads) => downloads.ResumeAsync(caller, id))
            .WithSummary("Resumes it, or its seeding.");
        one.MapPost("/retry", (Caller caller, Guid id, IDownloadService downloads) => downloads.ResumeAsync(caller, id))
            .WithSummary("Runs the stage that failed again.");
        one.MapPost("/recheck", (Caller caller, Guid id, IDownloadService downloads) => downloads.RecheckAsync(caller, id))
            .WithSummary("Checks its files, and fetches what is damaged or gone.");
        one.MapPost("/move", (Caller caller, Guid id, Move move, IDownloadService downloads) => downloads.MoveAsync(caller, id, move.To))
            .WithSummary("Moves it in your queue.");
        one.MapPost("/choose", (Caller caller, Guid id, Choice choice, IDownloadService downloads) =>
            downloads.ChooseAsync(caller, id, choice.Files))
            .WithSummary("Fetches these files and no others.");
        one.MapPatch("/priorities", (Caller caller, Guid id, Dictionary<int, Priority> priorities, IDownloadService downloads) =>
            downloads.SetPrioritiesAsync(caller, id, priorities))
            .WithSummary("Sets files' priorities, by index.");
    }

    private static Task<DownloadPage> ListAsync(
        Caller caller,
        IDownloadService downloads,
        string? state,
        string? order,
        string? search,
        string? category,
        string? tag,
        string? infoHash,
        int offset = 0,
        int limit = 50) => downloads.ListAsync(caller, new DownloadQuery
        {
            Offset = offset,
            Limit = Math.Min(limit, ServerLimits.PageSize),
            Order = Requests.Named<DownloadOrder>(order, "order"),
            States =
            [
                .. (state ?? "").Split(',', StringSplitOptions.RemoveEmptyEntries)
                    .Select(name => Requests.Named<DownloadState>(name, "state")),
            ],
            Search = search,
            Category = category,
            Tag = tag,
            InfoHash = infoHash,
        });

    private static async Task<FileContentHttpResult> TorrentAsync(Caller caller, Guid id, IDownloadService downloads) => TypedResults.Bytes(
        await downloads.GetTorrentAsync(caller, id), "application/x-bittorrent", $"{(await downloads.GetAsync(caller, id)).Name}.torrent");

    private sealed record Move
    {
        public required QueueMove To { get; init; }
    }

    private sealed record Choice
    {
        public required int[] Files { get; init; }
    }
}
