using Spate.Server.Accounts;
using Spate.Server.Destinations.Saved;
using Spate.Server.Destinations.Sending;
using Spate.Server.Downloads.Stages;
using Spate.Server.Hosting;

namespace Spate.Server.Destinations;

internal sealed class DestinationsFeature : IFeature
{
    public void AddServices(IServiceCollection services) => services
        .AddSingleton(Patience.Usual)
        .AddSingleton<DestinationOpener>()
        .AddSingleton<DestinationService>()
        .AddSingleton<CopyStore>()
        .AddSingleton<CopyService>()
        .AddSingleton<Redirector>()
        .AddSingleton<IDownloadStage, UploadStage>();

    public void MapRoutes(IEndpointRouteBuilder root, IEndpointRouteBuilder api)
    {
        MapDestinations(api.MapGroup("/destinations").WithTags("Destinations"));
        MapCopies(api.MapGroup("/copies").WithTags("Destinations"));
        api.MapPost("/downloads/{id:guid}/send", (Caller caller, Guid id, SendRequest request, Redirector redirector) =>
            redirector.SendAsync(caller, id, request.Destination))
            .WithTags("Destinations").WithSummary("Changes a download's destination. One that is done is sent at once.");
    }

    private static void MapDestinations(RouteGroupBuilder routes)
    {
        routes.MapGet("", async (Caller caller, DestinationService destinations) => ItemList.Of(await destinations.ListAsync(caller)))
            .WithSummary("Lists your destinations, without their credentials.");
        routes.MapPost("", async (Caller caller, DestinationRequest request, DestinationService destinations) =>
            TypedResults.Created((string?)null, await destinations.AddAsync(caller, request)))
            .WithSummary("Saves a destination.");
        routes.MapPut("/{id:guid}", (Caller caller, Guid id, DestinationRequest request, DestinationService destinations) =>
            destinations.UpdateAsync(caller, id, request))
            .WithSummary("Replaces a destination. Without credentials, it keeps those that it has.");
        routes.MapDelete("/{id:guid}", (Caller caller, Guid id, DestinationService destinations) =>
            destinations.RemoveAsync(caller, id).NoContent())
            .WithSummary("Forgets a destination and its copies. The files stay there.");
        routes.MapPost("/{id:guid}/test", (Caller caller, Guid id, DestinationService destinations, CancellationToken aborted) =>
            destinations.TestAsync(caller, id, aborted))
            .WithSummary("Writes something to a destination and removes it again.");
    }

    private static void MapCopies(RouteGroupBuilder routes)
    {
        routes.MapGet("", (Caller caller, CopyService copies, Guid? download, int offset = 0, int limit = 100) =>
            copies.ListAsync(caller, download, offset, limit))
            .WithSummary("Lists what you have sent, newest first.");
        routes.MapGet("/{id:guid}/files", (Caller caller, Guid id, CopyService copies, string? folder, int offset = 0, int limit = 100) =>
            copies.BrowseAsync(caller, id, folder, offset, limit))
            .WithSummary("Lists one folder of a copy, with share links.");
        routes.MapDelete("/{id:guid}", (Caller caller, Guid id, CopyService copies, string? path, bool keepFiles = false) =>
            copies.DeleteAsync(caller, id, path, keepFiles).NoContent())
            .WithSummary("Deletes a copy, or one file or folder of it, at its destination.");
    }
}
