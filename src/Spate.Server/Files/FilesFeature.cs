using Spate.Server.Accounts;
using Spate.Server.Hosting;

namespace Spate.Server.Files;

internal sealed class FilesFeature : IFeature
{
    public void AddServices(IServiceCollection services) => services.AddSingleton<ContentService>().AddSingleton<ContentResponder>();

    public void MapRoutes(IEndpointRouteBuilder root, IEndpointRouteBuilder api)
    {
        RouteGroupBuilder routes = api.MapGroup("/downloads/{id:guid}").WithTags("Files");
        routes.MapGetAndHead("/files/{index:int}", FileAsync)
            .WithSummary("A file's bytes, with ranges, while it is still arriving too. With ?download, for saving.");
        routes.MapGetAndHead("/zip", ZipAsync)
            .WithSummary("The download, or one of its folders, as a zip with ranges.");
    }

    private static async Task FileAsync(
        HttpContext context, Caller caller, Guid id, int index, ContentService contents, ContentResponder responder)
    {
        await using Content content = await contents.OpenAsync(caller.Id, id, context.RequestAborted);
        await responder.SendFileAsync(context, content, content.Find(index), context.Request.Query.ContainsKey("download"));
    }

    private static async Task ZipAsync(
        HttpContext context, Caller caller, Guid id, string? folder, ContentService contents, ContentResponder responder)
    {
        await using Content content = await contents.OpenAsync(caller.Id, id, context.RequestAborted);
        await responder.SendZipAsync(context, content, folder);
    }
}
