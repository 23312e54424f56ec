using Microsoft.AspNetCore.StaticFiles;

namespace Spate.AspNetCore;

/// <summary>What kind of content a file holds, going by its name.</summary>
public static class MediaTypes
{
    private const string PlainText = "text/plain; charset=utf-8";

    // ASP.NET Core's table lacks much of what torrents hold, and is wrong for some of the rest.
    private static readonly FileExtensionContentTypeProvider Known = new()
    {
        Mappings =
        {
            [".mkv"] = "video/x-matroska",
            [".m4v"] = "video/mp4",
            [".ts"] = "video/mp2t",
            [".m2ts"] = "video/mp2t",
            [".mts"] = "video/mp2t",
            [".vob"] = "video/mpeg",
            [".divx"] = "video/x-msvideo",
            [".ogm"] = "video/ogg",
            [".rmvb"] = "video/vnd.rn-realvideo",
            [".mka"] = "audio/x-matroska",
            [".m4b"] = "audio/mp4",
            [".flac"] = "audio/flac",
            [".ogg"] = "audio/ogg",
            [".opus"] = "audio/ogg",
            [".weba"] = "audio/webm",
            [".ac3"] = "audio/ac3",
            [".dts"] = "audio/vnd.dts",
            [".ape"] = "audio/x-ape",
            [".wv"] = "audio/x-wavpack",
            [".m3u"] = Playlist.MediaType,
            [".m3u8"] = Playlist.MediaType,
            [".vtt"] = "text/vtt; charset=utf-8",
            [".srt"] = PlainText,
            [".ass"] = PlainText,
            [".ssa"] = PlainText,
            [".txt"] = PlainText,
            [".nfo"] = PlainText,
            [".cue"] = PlainText,
            [".log"] = PlainText,
            [".md"] = PlainText,
            [".avif"] = "image/avif",
            [".epub"] = "application/epub+zip",
            [".zip"] = "application/zip",
            [".rpm"] = "application/x-rpm",
            [".torrent"] = "application/x-bittorrent",
        },
    };

    /// <summary>The value for a <c>Content-Type</c> header; <c>application/octet-stream</c> if the extension is unknown.</summary>
    public static string For(string fileName)
    {
        ArgumentNullException.ThrowIfNull(fileName);
        return Known.TryGetContentType(fileName, out string? type) ? type : "application/octet-stream";
    }

    /// <summary>Whether the file is video or audio, and so belongs in a playlist.</summary>
    public static bool IsPlayable(string fileName)
    {
        string type = For(fileName);
        return type != Playlist.MediaType && type.Split('/')[0] is "video" or "audio";
    }
}
