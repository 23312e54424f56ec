using Microsoft.AspNetCore.Http;

namespace Spate.AspNetCore;

/// <summary>Responses for an app's own endpoints.</summary>
public static class TorrentResults
{
    /// <summary>
    /// Serves a file while it downloads, with HEAD, ranges and conditional requests. What is asked for is fetched first, for as long
    /// as the request lasts. Anything that could hold a script, such as HTML or SVG, is sandboxed away from the app's origin.
    /// </summary>
    /// <param name="file">The file.</param>
    /// <param name="download">Whether a browser should save it, and not show it.</param>
    public static IResult File(TorrentFile file, bool download = false)
    {
        ArgumentNullException.ThrowIfNull(file);
        return new TorrentFileResult(file, download);
    }
}
