using System.Globalization;
using System.Net;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Extensions;

namespace Spate.AspNetCore;

/// <summary>The pages behind <see cref="TorrentEndpointExtensions.MapTorrent"/>.</summary>
internal sealed class TorrentSite(Torrent torrent)
{
    public const string PlaylistName = "playlist.m3u";

    public RequestDelegate OnceKnown(RequestDelegate page) => async context =>
    {
        try
        {
            await torrent.WaitForMetadataAsync(context.RequestAborted);
        }
        catch (Exception)
        {
            // It throws whatever made the torrent fail.
            await context.FailAsync();
            return;
        }

        await page(context);
    };

    public Task FileAsync(HttpContext context)
    {
        int index = int.Parse((string)context.Request.RouteValues["fileIndex"]!, CultureInfo.InvariantCulture);
        return index >= 0 && index < torrent.Files.Count
            ? TorrentResults.File(torrent.Files[index], context.Request.Query.ContainsKey("download")).ExecuteAsync(context)
            : context.RefuseAsync(StatusCodes.Status404NotFound, $"The torrent has no file {index}.");
    }

    public Task PlaylistAsync(HttpContext context)
    {
        HttpRequest request = context.Request;
        string self = UriHelper.BuildAbsolute(request.Scheme, request.Host, request.PathBase, request.Path).TrimEnd('/');
        string root = self[..self.LastIndexOf('/')];
        context.Response.ContentType = Playlist.MediaType;
        string playlist = Playlist.Create(torrent.Files.Select(file => (file.Path, new Uri(Link(root, file)))));
        return context.Response.WriteAsync(playlist, context.RequestAborted);
    }

    public async Task ListAsync(HttpContext context)
    {
        string root = (context.Request.PathBase + context.Request.Path).ToUriComponent().TrimEnd('/');
        context.Response.ContentType = "text/html; charset=utf-8";
        context.Response.Headers.ContentSecurityPolicy = "default-src 'none'; style-src 'unsafe-inline'";

        string name = WebUtility.HtmlEncode(torrent.Name);
        bool playable = torrent.Files.Any(file => MediaTypes.IsPlayable(file.Name));
        await context.Response.WriteAsync($$"""
            <!doctype html>
            <html lang="en">
            <meta name="viewport" content="width=device-width">
            <title>{{name}}</title>
            <style>
              :root { color-scheme: light dark; font-family: system-ui }
              th, td { padding: .2em .6em; text-align: right }
              th:nth-child(2), td:nth-child(2) { text-align: left; overflow-wrap: anywhere }
            </style>
            <h1>{{name}}</h1>
            {{(playable ? $"<p><a href=\"{WebUtility.HtmlEncode(root)}/{PlaylistName}\">Playlist</a></p>" : "")}}
            <table>
            <tr><th>Index</th><th>File</th><th>Bytes</th><th>Fetched</th></tr>

            """, context.RequestAborted);
        foreach (TorrentFile[] files in torrent.Files.Chunk(256))
        {
            await context.Response.WriteAsync(string.Concat(files.Select(file => Row(root, file))), context.RequestAborted);
        }

        await context.Response.WriteAsync("</table>\n</html>\n", context.RequestAborted);
    }

    private static string Row(string root, TorrentFile file) => string.Create(CultureInfo.InvariantCulture,
        $"<tr><td>{file.Index}</td><td><a href=\"{WebUtility.HtmlEncode(Link(root, file))}\">{WebUtility.HtmlEncode(file.Path)}</a></td>" +
        $"<td>{file.Length:N0}</td><td>{(int)(file.Progress * 100)}%</td></tr>\n");

    private static string Link(string root, TorrentFile file) => $"{root}/{file.Index}/{Uri.EscapeDataString(file.Name)}";
}
