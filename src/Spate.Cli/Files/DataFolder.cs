using Spate.Metadata;

namespace Spate.Cli;

/// <summary>What <c>--data</c> stands for.</summary>
internal static class DataFolder
{
    /// <summary>People also give the torrent's own file or folder, rather than the one that holds it.</summary>
    public static string Of(Metainfo torrent, string data)
    {
        string path = Path.TrimEndingDirectorySeparator(Path.GetFullPath(data is "" ? "." : data));
        if (Path.GetFileName(path) == torrent.Name && Path.Exists(path) && !Path.Exists(Path.Join(path, torrent.Name)))
        {
            return Path.GetDirectoryName(path)!;
        }

        return Directory.Exists(path) ? path : throw CommandException.BadInput($"There is no folder '{data}'.");
    }
}
