using Spate.Server.Accounts;
using Spate.Server.Automation.Feeds;
using Spate.Server.Automation.Hooks;
using Spate.Server.Automation.Search;
using Spate.Server.Automation.Watching;
using Spate.Server.Downloads.Routes;
using Spate.Server.Hosting;

namespace Spate.Server.Automation;

internal static class AutomationRoutes
{
    public static void Map(IEndpointRouteBuilder api)
    {
        MapFeeds(api.MapGroup("/feeds").WithTags("Feeds"));
        MapSearch(api.MapGroup("").WithTags("Search"));

        RouteGroupBuilder webhooks = MapHooks(api.MapGroup("/webhooks").WithTags("Webhooks"), HookKind.Webhook);
        webhooks.MapPost("", async (Caller caller, WebhookRequest request, HookService hooks, CancellationToken token) =>
            Created(await hooks.AddAsync(caller, request, token)))
            .WithSummary("Adds a webhook. Only this reply holds its signing secret.");
        webhooks.MapPost("/{id:guid}/test", (Caller caller, Guid id, HookService hooks, CancellationToken token) =>
            hooks.TestAsync(caller, id, token).NoContent())
            .WithSummary("Sends it a test event, and says why if that fails.");

        MapHooks(api.MapGroup("/commands").WithTags("Commands").RequireAuthorization(Caller.AdminPolicy), HookKind.Command)
            .MapPost("", async (Caller caller, CommandRequest request, HookService hooks, CancellationToken token) =>
                Created(await hooks.AddAsync(caller, request, token)))
            .WithSummary("Adds a command that runs when a download is done.");

        api.MapGet("/watch-folder", (Caller caller, WatchFolder watch) => watch.ViewAsync(caller)).WithTags("Watch folder")
            .WithSummary("Your watch folder, and the files in it that could not be added.");
    }

    private static Microsoft.AspNetCore.Http.HttpResults.Created<T> Created<T>(T value) => TypedResults.Created((string?)null, value);

    private static void MapFeeds(RouteGroupBuilder routes)
    {
        routes.MapGet("", async (Caller caller, FeedService feeds) => ItemList.Of(await feeds.ListAsync(caller)))
            .WithSummary("Lists your feeds.");
        routes.MapPost("", async (Caller caller, FeedRequest request, FeedService feeds, CancellationToken token) =>
            Created(await feeds.AddAsync(caller, request, token)))
            .WithSummary("Subscribes to an RSS or Atom feed.");
        routes.MapPut("/{id:guid}", (Caller caller, Guid id, FeedRequest request, FeedService feeds, CancellationToken token) =>
            feeds.UpdateAsync(caller, id, request, token))
            .WithSummary("Replaces its settings. Without a URL, it keeps the one it has.");
        routes.MapDelete("/{id:guid}", (Caller caller, Guid id, FeedService feeds) => feeds.RemoveAsync(caller, id).NoContent())
            .WithSummary("Unsubscribes.");
        routes.MapPost("/{id:guid}/check", (Caller caller, Guid id, FeedService feeds, CancellationToken token) =>
            feeds.CheckAsync(caller, id, token))
            .WithSummary("Checks it now, and adds what is new.");
        routes.MapGet("/{id:guid}/items", async (Caller caller, Guid id, FeedService feeds, CancellationToken token) =>
            ItemList.Of(await feeds.PreviewAsync(caller, id, null, token)))
            .WithSummary("What it lists now, and what the filter makes of each item.");
    }

    private static void MapSearch(RouteGroupBuilder routes)
    {
        routes.MapGet("/indexers", async (Caller caller, IndexerService indexers) => ItemList.Of(await indexers.ListAsync(caller)))
            .WithSummary("Lists your Torznab indexers.");
        routes.MapPost("/indexers", async (Caller caller, IndexerRequest request, IndexerService indexers, CancellationToken token) =>
            Created(await indexers.AddAsync(caller, request, token)))
            .WithSummary("Adds an indexer, once it has answered a search.");
        routes.MapDelete(
            "/indexers/{id:guid}", (Caller caller, Guid id, IndexerService indexers) => indexers.RemoveAsync(caller, id).NoContent())
            .WithSummary("Removes an indexer.");
        routes.MapGet("/search", (Caller caller, string? q, string? sort, bool? reverse, SearchService search, CancellationToken token) =>
            search.SearchAsync(caller, q, Requests.Named<SearchOrder>(sort, "sort"), reverse ?? false, token))
            .WithSummary("Searches all your indexers. Sorts by seeders, size, date or title.");
        routes.MapPost("/search/add", async (Caller caller, Pick pick, HttpRequest request, Tickets tickets, CancellationToken token) =>
            AddRoutes.Answer(request, await tickets.AddAsync(caller, pick, token)))
            .WithSummary("Adds a search result or a feed's item, by its ticket.");
    }

    private static RouteGroupBuilder MapHooks(RouteGroupBuilder routes, HookKind kind)
    {
        routes.MapGet("", async (Caller caller, HookService hooks) => ItemList.Of(await hooks.ListAsync(caller, kind)))
            .WithSummary("Lists yours, each with its latest deliveries.");
        routes.MapDelete("/{id:guid}", (Caller caller, Guid id, HookService hooks) => hooks.RemoveAsync(caller, kind, id).NoContent())
            .WithSummary("Removes it, with the deliveries that still wait.");
        return routes;
    }
}
