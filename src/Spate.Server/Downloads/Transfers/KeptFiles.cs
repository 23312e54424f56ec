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

    /// <summary>Deletes those of a leaving download's folders that nobody else has or has kept.</summary>
    public static void Release(Download download, bool deleteFiles)
    {
        Download[] others = [.. download.Transfer.Holders];
        bool hasOwnFolder = download.Row.OwnFolder is not null;
        foreach (string mark in MarksOf(download).Where(mark => deleteFiles && File.Exists(mark)))
        {
            File.Delete(mark);
        }

        // A member's link without metadata inherits nothing that was fetched: no quota counts it, and the torrent may be private.
        bool isInherited = others.Any(other => other.Row.HasMetadata || other.Row.ByAdmin || !download.Row.HasMetadata);
        if (!isInherited && (deleteFiles || hasOwnFolder))
        {
            DeleteUnlessKept(download.Transfer.Directory);
        }

        if (deleteFiles && hasOwnFolder && others.All(other => other.Directory != download.Directory))
        {
            DeleteUnlessKept(download.Directory);
        }
    }

    /// <summary>A mark is empty, so a torrent that is named like one cannot pin data to the disk.</summary>
    private static void DeleteUnlessKept(string directory)
    {
        if (Directory.Exists(directory) && !new DirectoryInfo(directory).EnumerateFiles($"{Prefix}*").Any(mark => mark.Length == 0))
        {
            Folders.Delete(directory);
        }
    }

    /// <summary>
    /// In its own folder, and in the transfer's, which alone has its files until they are whole. The second has a name of its own,
    /// since its owner may have kept an earlier download there.
    /// </summary>
    private static string[] MarksOf(Download download)
    {
        string mark = $"{Prefix}{download.Row.OwnerId:N}";
        return download.Row.OwnFolder is null
            ? [Path.Combine(download.Directory, mark)]
            : [Path.Combine(download.Directory, mark), Path.Combine(download.Transfer.Directory, $"{mark}-part")];
    }
}
