using System.Text;
using System.Text.RegularExpressions;

namespace Spate.AspNetCore;

/// <summary>Makes M3U playlists, which every media player opens.</summary>
public static partial class Playlist
{
    /// <summary>The content type of a playlist.</summary>
    public static string MediaType => "audio/x-mpegurl; charset=utf-8";

    /// <summary>Lists those of the files that are video or audio, by path, with episode 2 before episode 10.</summary>
    /// <param name="files">Each file's path, with <c>/</c> between folders, and the absolute URL that serves it.</param>
    public static string Create(IEnumerable<(string Path, Uri Url)> files)
    {
        ArgumentNullException.ThrowIfNull(files);
        var playlist = new StringBuilder("#EXTM3U\n");
        var playable = files.Where(file => MediaTypes.IsPlayable(file.Path));
        foreach ((string path, Uri url) in playable.OrderBy(file => WithNumbersAligned(file.Path), StringComparer.OrdinalIgnoreCase))
        {
            // A line break in a name would start an entry of the torrent's choosing.
            string title = LineBreaks().Replace(path[(path.LastIndexOf('/') + 1)..], " ");
            playlist.Append("#EXTINF:-1,").Append(title).Append('\n').Append(url.AbsoluteUri).Append('\n');
        }

        return playlist.ToString();
    }

    private static string WithNumbersAligned(string path) => Numbers().Replace(path, number => number.Value.PadLeft(12, '0'));

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Numbers();

    [GeneratedRegex(@"[\p{Cc}\p{Zl}\p{Zp}]")]
    private static partial Regex LineBreaks();
}
