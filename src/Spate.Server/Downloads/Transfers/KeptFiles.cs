using Spate.Server.Disk;

namespace Spate.Server.Downloads.Transfers;

/// <summary>
/// Whoever deletes a download but keeps its files leaves a mark in the torrent's folder. Someone else who has the same torrent, then
/// or later, can have the same folder, and must not take those files along.
/// </summary>
internal static class KeptFiles
{
    private const string Prefix = ".kept-by-";

    public static void Keep(Download download)
    {
        foreach (string mark in MarksOf(download).Take(download.Row.HasAllFiles ? 1 : 2))
        {
            if (Directory.Exists(Path.GetDirectoryName(mark)))
            {
                File.WriteAllBytes(mark, []);
            }
        }
    }

    public static void GiveUp(Download download)
    {
        foreach (string mark in MarksOf(download).Where(File.Exists))
        {
            File.Delete(mark);
        }
    }

    /// <summary>A mark is empty, so a torrent that is named like one cannot pin data to the disk.</summary>
    public static void DeleteUnlessKept(string directory)
    {
        if (Directory.Exists(directory) && !new DirectoryInfo(directory).EnumerateFiles($"{Prefix}*").Any(mark => mark.Length == 0))
        {
            Folders.Delete(directory);
        }
    }

    /// <summary>In its own folder, and in the transfer's, which alone has its files until they are whole.</summary>
    private static IEnumerable<string> MarksOf(Download download) => new[] { download.Directory, download.Transfer.Directory }
        .Select(directory => Path.Combine(directory, $"{Prefix}{download.Row.OwnerId:N}"));
}
