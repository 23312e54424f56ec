using System.Text;
using Spate.AspNetCore;
using Spate.Metadata;
using Spate.Server.Accounts;
using Spate.Server.Files;
using Spate.Server.Hosting;

namespace Spate.Server.Sharing;

internal sealed class SharingFeature : IFeature
{
    public void AddServices(IServiceCollection services) => services.AddSingleton<ShareService>().AddSingleton<SharedContent>();

    public void MapRoutes(IEndpointRouteBuilder root, IEndpointRouteBuilder api)
    {
        RouteGroupBuilder own = api.MapGroup("").WithTags("Sharing");
        own.MapPost("/downloads/{id:guid}/shares", async (Caller caller, Guid id, ShareRequest? request, ShareService shares) =>
            TypedResults.Created((string?)null, await shares.CreateAsync(caller, id, request ?? new ShareRequest())))
            .WithSummary("Makes a link that works without an account.");
        own.MapGet(
            "/shares", async (Caller caller, Guid? download, ShareService shares) => ItemList.Of(await shares.ListAsync(caller, download)))
            .WithSummary("Lists your links.");
        own.MapDelete("/shares/{id:guid}", (Caller caller, Guid id, ShareService shares) => shares.RevokeAsync(caller, id).NoContent())
            .WithSummary("Revokes a link.");
        own.MapGet("/downloads/{id:guid}/playlist", PlaylistAsync)
            .WithSummary("Its video and audio as an M3U playlist, whose links work without an account for a day or two.");

        RouteGroupBuilder shared = root.MapGroup("/s/{token}").AllowAnonymous();
        shared.MapGetAndHead("", (HttpContext context, string token, SharedContent content) => content.SendAllAsync(context, token));
        shared.MapGetAndHead("/{index:int}/{name?}", (HttpContext context, string token, int index, SharedContent content) =>
            content.SendFileAsync(context, token, index));
        shared.MapGet("/playlist.m3u", (HttpContext context, string token, SharedContent content) => content.PlaylistAsync(context, token));
    }

    private static async Task<IResult> PlaylistAsync(
        HttpContext context, Caller caller, Guid id, int? file, string? folder, ShareService shares, SharedContent content)
    {
        ShareView link = await shares.ForPlayerAsync(caller, id, file, folder, context.RequestAborted);
        return await content.PlaylistAsync(context, link.PlaylistPath.Split('/')[1]);
    }

    /// <summary>What a stranger gets for a link's token.</summary>
    private sealed class SharedContent(ShareService shares, ContentService contents, ContentResponder responder, Links links)
    {
        public Task SendAllAsync(HttpContext context, string token) => SendAsync(context, token, (link, content) =>
            FilesOf(link, content) is [{ } only]
                ? responder.SendFileAsync(context, content, only, save: true)
                : responder.SendZipAsync(context, content, link.Folder));

        public Task SendFileAsync(HttpContext context, string token, int index) => SendAsync(context, token, (link, content) =>
        {
            MetainfoFile? file = FilesOf(link, content).FirstOrDefault(file => file.Index == index);
            bool save = context.Request.Query.ContainsKey("download");
            return responder.SendFileAsync(context, content, file ?? throw RefusedException.NotFound("file"), save);
        });

        public async Task<IResult> PlaylistAsync(HttpContext context, string token)
        {
            ShareLink link = await shares.FindAsync(token, context.RequestAborted);
            await using Content content = await contents.OpenAsync(link.OwnerId, link.DownloadId, context.RequestAborted);
            Uri root = links.For(context.Request);
            string playlist = Playlist.Create(
                FilesOf(link, content)
                    .Select(file => (file.Path, new Uri(root, $"s/{token}/{file.Index}/{Uri.EscapeDataString(file.Name)}"))));
            return Results.Bytes(Encoding.UTF8.GetBytes(playlist), Playlist.MediaType, $"{link.Name}.m3u");
        }

        private static MetainfoFile[] FilesOf(ShareLink link, Content content) =>
            link.File is { } index ? [content.Find(index)] : content.Under(link.Folder);

        private async Task SendAsync(HttpContext context, string token, Func<ShareLink, Content, Task> send)
        {
            ShareLink link = await shares.FindAsync(token, context.RequestAborted);
            await using Content content = await contents.OpenAsync(link.OwnerId, link.DownloadId, context.RequestAborted);
            await context.SendUntilAsync(send(link, content), over => shares.WaitForRevocationAsync(link.Id, over));
        }
    }
}
