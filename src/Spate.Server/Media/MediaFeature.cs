using Spate.Server.Accounts;
using Spate.Server.Files;
using Spate.Server.Hosting;

namespace Spate.Server.Media;

internal sealed class MediaFeature : IFeature
{
    public void AddServices(IServiceCollection services) =>
        services.AddSingleton<Ffmpeg>().AddSingleton<MediaInputs>().AddSingleton<MediaService>();

    public void MapRoutes(IEndpointRouteBuilder root, IEndpointRouteBuilder api)
    {
        RouteGroupBuilder routes = api.MapGroup("/downloads/{id:guid}/files/{index:int}").WithTags("Media");
        routes.MapGet("/media", (Caller caller, Guid id, int index, MediaService media, CancellationToken token) =>
            media.DescribeAsync(caller, id, index, token))
            .WithSummary("How a browser can play the file, with its audio tracks and subtitles.");
        routes.MapGet("/remux", (
            HttpContext context, Caller caller, Guid id, int index, MediaService media, double start = 0, int audio = 0) =>
            SendAsync(context, caller, id, content => media.RemuxAsync(content, content.Find(index), start, audio, context.RequestAborted)))
            .WithSummary("The file as fragmented MP4, from a time in seconds on.");
        routes.MapGet("/subtitles", (HttpContext context, Caller caller, Guid id, int index, int? track, MediaService media) =>
            SendAsync(context, caller, id, content => media.SubtitlesAsync(content, content.Find(index), track, context.RequestAborted)))
            .WithSummary("A subtitle file, or a track inside a video, as WebVTT.");
        root.MapGet(MediaInputs.Route, (HttpContext context, string ticket, MediaInputs inputs) => inputs.ServeAsync(context, ticket))
            .AllowAnonymous();
    }

    private static async Task SendAsync(HttpContext context, Caller caller, Guid id, Func<Content, Task<IResult>> make)
    {
        await using Content content =
            await context.RequestServices.GetRequiredService<ContentService>().OpenAsync(caller.Id, id, context.RequestAborted);
        await context.RequestServices.GetRequiredService<ContentResponder>().SendAsync(context, content, await make(content));
    }
}
