using Spate.AspNetCore;
using Spate.Cli.Swarms;
using Spate.Metadata;

namespace Spate.Cli.Streaming;

/// <summary>What <c>stream</c> plays: one file, or the playlist of all video and audio.</summary>
internal sealed record Programme(IReadOnlyList<TorrentFile> Files, bool IsPlaylist)
{
    /// <summary>Its place on a <see cref="StreamServer"/>.</summary>
    public string Path => IsPlaylist ? "playlist.m3u" : $"{Files[0].Index}";

    /// <summary>The same with the file's name, which players show as the title.</summary>
    public string NamedPath => IsPlaylist ? Path : $"{Path}/{Uri.EscapeDataString(Files[0].Name)}";

    public static Programme AllMedia(Torrent torrent) =>
        torrent.Files.Where(file => MediaTypes.IsPlayable(file.Name)).ToArray() is [_, ..] media
            ? new Programme(media, IsPlaylist: true)
            : throw CommandException.Failed("The torrent has no video or audio for a playlist.");

    /// <summary>The largest of the files that the pattern chooses, else of those that the magnet link does, else of all.</summary>
    public static Programme OneFile(Torrent torrent, FileChoice? choice, MagnetLink? link)
    {
        choice?.RequireMatch(torrent.Metainfo!);
        TorrentFile? chosen = torrent.Files.MaxBy(file =>
            (choice?.Matches(file.Index, file.Path) ?? link?.Selects(torrent.Metainfo!.Files[file.Index]), file.Length));
        return new Programme([chosen ?? throw CommandException.Failed("The torrent has no files.")], IsPlaylist: false);
    }
}
