using System.Security.Cryptography;
using System.Text;
using Spate.Metadata;

namespace Spate.Storage.Files;

/// <summary>Work on the folders between a root, which its user chose and may be a link, and a path below it.</summary>
internal static class Folders
{
    public static string Normalize(string directory) => Path.TrimEndingDirectorySeparator(Path.GetFullPath(directory));

    /// <summary>Names what is kept elsewhere of one torrent in one directory.</summary>
    public static string KeyOf(InfoHashes hashes, string directory) =>
        $"{hashes.Primary}-{Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(Normalize(directory))), 0, 8)}";

    public static bool Contains(string folder, string path) =>
        path.StartsWith(folder, StringComparison.Ordinal)
        && (path.Length == folder.Length || Path.EndsInDirectorySeparator(folder) || path[folder.Length] == Path.DirectorySeparatorChar);

    /// <summary>The folders above a path, deepest first, without the root.</summary>
    public static IEnumerable<string> Between(string root, string path)
    {
        for (string? folder = Path.GetDirectoryName(path); folder?.Length > root.Length; folder = Path.GetDirectoryName(folder))
        {
            yield return folder;
        }
    }

    public static bool IsLink(string path) => new FileInfo(path).LinkTarget is not null;

    /// <summary>A link could lead a write to any file on the machine, so none is followed.</summary>
    public static void RefuseLinks(string root, string path)
    {
        if (Between(root, path).Prepend(path).FirstOrDefault(IsLink) is { } link)
        {
            throw new IOException($"'{link}' is a symbolic link, and Spate does not write through links.");
        }
    }

    /// <summary>Makes the folders in which a file can then be created.</summary>
    public static void MakeWayTo(string root, string path)
    {
        RefuseLinks(root, path);
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
    }

    /// <summary>Removes those of the folders that are empty, or hold only others that are.</summary>
    public static void RemoveEmpty(string root, IEnumerable<string> folders)
    {
        foreach (string folder in folders.Distinct().OrderByDescending(folder => folder.Length))
        {
            if (Directory.Exists(folder) && !Between(root, folder).Prepend(folder).Any(IsLink))
            {
                DiskErrors.Ignore(() => Directory.Delete(folder, recursive: false));
            }
        }
    }

    /// <summary>What a path leads to if that is a file, through any links.</summary>
    public static FileInfo? FindFile(string path)
    {
        var file = new FileInfo(path);
        if (file.Exists && file.Attributes.HasFlag(FileAttributes.ReparsePoint))
        {
            file = file.ResolveLinkTarget(returnFinalTarget: true) as FileInfo ?? file;
        }

        return file.Exists ? file : null;
    }
}
