using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.Net.Http.Headers;
using Spate.AspNetCore;
using Spate.Metadata;
using Spate.Server.Hosting;

namespace Spate.Server.Files;

/// <summary>Sends files and zips, with ranges and conditional requests, and never as a part of the app.</summary>
internal sealed class ContentResponder(ContentService contents, IHostApplicationLifetime application)
{
    private const string Framing = "frame-ancestors 'self'";
    private const string Isolation =
        "default-src 'none'; style-src 'unsafe-inline'; img-src 'self' data:; media-src 'self'; font-src data:";

    public Task SendFileAsync(HttpContext context, Content content, MetainfoFile file, bool save)
    {
        string? location = content.Locate(file);
        string type = Describe(context.Response, file.Name, save);
        var version = new EntityTagHeaderValue($"\"{content.Row.InfoHash}-{file.Index}\"");
        return SendAsync(context, content, location is null
            ? Results.Stream(content.OpenRead(file), type, entityTag: version, enableRangeProcessing: true)
            : FromDisk(context, location, type, version));
    }

    public Task SendZipAsync(HttpContext context, Content content, string? folder)
    {
        MetainfoFile[] files = content.Under(folder);
        folder = folder?.Trim('/') is { Length: > 0 } given ? given : null;
        int skip = (folder?.LastIndexOf('/') ?? -1) + 1;
        string type = Describe(context.Response, $"{folder?[skip..] ?? content.Row.Name}.zip", save: true);
        if ((folder is null || folder == content.Row.Name) && contents.ArchiveOf(content) is { } archive)
        {
            var made = new EntityTagHeaderValue($"\"{content.Row.Id:N}-{File.GetLastWriteTimeUtc(archive).Ticks:x}\"");
            return SendAsync(context, content, FromDisk(context, archive, type, made));
        }

        // What cannot be had is refused now, while there is still a status to say so with.
        Array.ForEach(files, file => content.Locate(file));
        byte[] layout =
            SHA256.HashData(Encoding.UTF8.GetBytes($"{content.Row.Id} {skip} {string.Join(',', files.Select(file => file.Index))}"));
        var version = new EntityTagHeaderValue($"\"{Convert.ToHexStringLower(layout, 0, 16)}\"");
        return SendAsync(
            context, content, Results.Stream(contents.Zip(content, files, skip), type, entityTag: version, enableRangeProcessing: true));
    }

    /// <summary>Sends a response that can last for hours, and that ends when its download or the server does.</summary>
    public async Task SendAsync(HttpContext context, Content content, IResult result)
    {
        using CancellationTokenRegistration stopping = application.ApplicationStopping.Register(context.Abort);
        try
        {
            await context.SendUntilAsync(result.ExecuteAsync(context), content.WaitForRemovalAsync);
        }
        catch (IOException error) when (!context.Response.HasStarted)
        {
            throw RefusedException.Conflict(
                error is FileNotFoundException ? "The file is gone from the disk." : "The download has stopped.");
        }
    }

    private static IResult FromDisk(HttpContext context, string location, string type, EntityTagHeaderValue version)
    {
        context.Features.Set<IHttpResponseBodyFeature>(new DiskResponseBody(context));
        return Results.File(location, type, entityTag: version, enableRangeProcessing: true);
    }

    /// <summary>Sets the headers that keep a torrent's content from running as the app, and gives its type.</summary>
    private static string Describe(HttpResponse response, string name, bool save)
    {
        string type = MediaTypes.For(name);
        var disposition = new ContentDispositionHeaderValue(save ? "attachment" : "inline");
        disposition.SetHttpFileName(name);
        response.Headers.ContentDisposition = disposition.ToString();
        response.Headers.CacheControl = "private, no-cache";
        response.Headers["Referrer-Policy"] = "no-referrer";

        // A browser's PDF viewer does not load in a sandbox, and its player needs the login. Neither lets content reach the origin.
        response.Headers.ContentSecurityPolicy = type == "application/pdf" ? Framing
            : MediaTypes.IsPlayable(name) ? $"sandbox allow-same-origin; {Isolation}; {Framing}"
            : $"sandbox; {Isolation}; {Framing}";

        // The app's own policy trusts any script or style that comes from its origin.
        return type.Contains("script", StringComparison.Ordinal) || type == "text/css" ? "text/plain; charset=utf-8" : type;
    }
}
