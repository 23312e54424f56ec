using Spate.Server.Downloads;
using Spate.Server.Pages.Controls;

namespace Spate.Server.Pages.Browsing;

/// <summary>A file, or a folder with all the files below it.</summary>
internal sealed record FolderEntry(string Name, string Path, IReadOnlyList<FileSnapshot> Files)
{
    /// <summary>Null for a folder.</summary>
    public FileSnapshot? File => Files is [{ } only] && only.Path == Path ? only : null;

    public string? Folder => File is null ? Path : null;

    public long Length => Files.Sum(file => file.Length);

    public bool IsChosen => Files.Any(FileKinds.IsChosen);

    /// <summary>Of the chosen files.</summary>
    public double Progress => Files.Where(FileKinds.IsChosen).ToArray() is var chosen && chosen.Any(file => file.Progress < 1)
        ? chosen.Sum(file => file.Length * file.Progress) / Math.Max(1, chosen.Sum(file => file.Length))
        : 1;

    /// <summary>Null where the files differ.</summary>
    public Priority? Priority => Files.All(file => file.Priority == Files[0].Priority) ? Files[0].Priority : null;

    /// <summary>What is directly in a folder, folders first. Null is the top, which holds one file or folder.</summary>
    public static FolderEntry[] In(string? folder, IEnumerable<FileSnapshot> files)
    {
        string prefix = folder is null ? "" : folder + "/";
        return
        [
            .. files.Where(file => file.Path.StartsWith(prefix, StringComparison.Ordinal))
                .GroupBy(file => file.Path.IndexOf('/', prefix.Length) is >= 0 and int end ? file.Path[..end] : file.Path)
                .Select(group => new FolderEntry(group.Key[prefix.Length..], group.Key, [.. group]))
                .OrderBy(entry => entry.File is not null).ThenBy(entry => entry.Name, Words.Order),
        ];
    }
}
