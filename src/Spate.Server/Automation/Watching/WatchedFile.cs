using Spate.Metadata;
using Spate.Server.Downloads;

namespace Spate.Server.Automation.Watching;

/// <summary>A file in the watch folder, as long as its size and date stay the same.</summary>
internal sealed record WatchedFile(Guid OwnerId, string Path, long Length, DateTime WrittenAt)
{
    // Notepad adds .txt to whatever name it is given.
    private static readonly string[] Endings = [".torrent", ".magnet", ".magnet.txt"];

    // Hidden files are other programs' drafts. A link could lead to a file that its maker may not read.
    private static readonly EnumerationOptions Plain = new()
    {
        AttributesToSkip = FileAttributes.Hidden | FileAttributes.ReparsePoint,
        IgnoreInaccessible = false,
    };

    public static IEnumerable<WatchedFile> In(DirectoryInfo folder, Guid owner) => folder.EnumerateFiles("*", Plain)
        .Where(file => Endings.Any(ending => file.Name.EndsWith(ending, StringComparison.OrdinalIgnoreCase))
            && file is { Exists: true, Length: > 0 })
        .Select(file => new WatchedFile(owner, file.FullName, file.Length, file.LastWriteTimeUtc));

    public static IEnumerable<DirectoryInfo> FoldersIn(DirectoryInfo folder) => folder.EnumerateDirectories("*", Plain);

    /// <summary>One torrent, or a link on each line.</summary>
    /// <exception cref="InvalidTorrentException">It is neither.</exception>
    public async Task<IReadOnlyList<AddRequest>> ReadAsync(CancellationToken cancellationToken)
    {
        byte[] bytes = Length <= ServerLimits.TorrentBytes
            ? await File.ReadAllBytesAsync(Path, cancellationToken)
            : throw new InvalidTorrentException("This file is too large to be a torrent.");
        try
        {
            TorrentSource.FromBytes(bytes);
            return [new AddRequest { Torrent = bytes }];
        }
        catch (InvalidTorrentException) when (!Path.EndsWith(".torrent", StringComparison.OrdinalIgnoreCase))
        {
            return TorrentSource.SplitList(bytes) is { Count: > 0 } links
                ? [.. links.Select(link => new AddRequest { Source = link })]
                : throw new InvalidTorrentException("This file holds no link.");
        }
    }

    /// <summary>Renames it, unless it has been written to since: then it is read again.</summary>
    public void MarkAsAdded()
    {
        if (new FileInfo(Path) is { Exists: true } now && now.Length == Length && now.LastWriteTimeUtc == WrittenAt)
        {
            File.Move(Path, $"{Path}.added", overwrite: true);
        }
    }
}
