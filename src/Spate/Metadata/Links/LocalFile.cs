namespace Spate.Metadata.Links;

internal static class LocalFile
{
    private const int ShortestHashLookalike = 20;

    /// <summary>Opens a path that no shell has seen, or says why not.</summary>
    public static FileStream Open(string path)
    {
        string found = Spellings(path).FirstOrDefault(Path.Exists) ?? throw new FileNotFoundException(
            path.Length >= ShortestHashLookalike && path.All(char.IsAsciiLetterOrDigit)
                ? $"{path} is neither a file nor an info hash: it has {path.Length} characters, not 40, 32 or 64."
                : $"{path}: There is no such file, and it is not a magnet link, an info hash or a URL.",
            path);
        return Directory.Exists(found)
            ? throw new InvalidTorrentException($"{path}: This is not a torrent: it is a folder.")
            : new FileStream(found, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);
    }

    private static IEnumerable<string> Spellings(string path)
    {
        yield return path;
        path = path is ['~', '/' or '\\', ..] ? Environment.GetFolderPath(Environment.SpecialFolder.UserProfile) + path[1..] : path;
        yield return path;

        // A file dropped on a terminal has its spaces and brackets escaped, and a list made on Windows has its separators.
        yield return path.Replace("\\", "", StringComparison.Ordinal);
        yield return path.Replace('\\', '/');
    }
}
