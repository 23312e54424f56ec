using Microsoft.AspNetCore.Http;
using Microsoft.Net.Http.Headers;

namespace Spate.AspNetCore;

internal sealed class TorrentFileResult(TorrentFile file, bool download) : IResult
{
    public async Task ExecuteAsync(HttpContext httpContext)
    {
        string type = MediaTypes.For(file.Name);
        var disposition = new ContentDispositionHeaderValue(download ? "attachment" : "inline");
        disposition.SetHttpFileName(file.Name);

        IHeaderDictionary headers = httpContext.Response.Headers;
        headers.ContentDisposition = disposition.ToString();
        headers.XContentTypeOptions = "nosniff";
        if (!NeedsItsOrigin(type))
        {
            headers.Append(HeaderNames.ContentSecurityPolicy, "sandbox");
        }

        // The content behind an info hash never changes. Browsers resume a download only if they are told so.
        var version = new EntityTagHeaderValue($"\"{file.Torrent.Hashes}-{file.Index}\"");
        try
        {
            await using Stream content = file.OpenRead();
            await Results.Stream(content, type, entityTag: version, enableRangeProcessing: true).ExecuteAsync(httpContext);
        }
        catch (IOException)
        {
            await httpContext.FailAsync();
        }
    }

    /// <summary>Browsers' own players and PDF viewers do not load in a sandbox, and give their content no hold on the origin.</summary>
    private static bool NeedsItsOrigin(string type) => type == "application/pdf" || type.Split('/')[0] is "video" or "audio";
}
