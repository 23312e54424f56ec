using System.Collections.Immutable;
using System.Globalization;
using Spate.Metadata;

namespace Spate.Storage.Files;

/// <summary>The paths of a torrent's files. A file lies in its place, or is parked out of sight while it is not wanted.</summary>
internal sealed record FileMap(Metainfo Torrent, string Directory, string? PartsDirectory)
{
    public ImmutableDictionary<int, string> Renames { get; init; } = ImmutableDictionary<int, string>.Empty;

    public int Count => Torrent.Layout.FileCount;

    /// <summary>The folder, chosen by the user, that holds <see cref="SideFolder"/>.</summary>
    public string SideRoot => PartsDirectory ?? Directory;

    /// <summary>Holds the parked files and the journal of renames, and exists only while it holds something.</summary>
    public string SideFolder => Path.Join(SideRoot, PartsDirectory is null ? HiddenName : Folders.KeyOf(Torrent.Hashes, Directory));

    public string TopFolder => Path.Join(Directory, Torrent.Name);

    public string RenameJournal => Path.Join(SideFolder, "renames");

    public string MoveJournal => Path.Join(Directory, HiddenName + ".move");

    /// <summary>What a file is called while it is being copied from another volume.</summary>
    public string TemporaryName => HiddenName + ".copy";

    public IEnumerable<string> EmptyFolders => Torrent.EmptyFolders.Select(Resolve);

    /// <summary>Every folder that the torrent may have made.</summary>
    public IEnumerable<string> AllFolders => Enumerable.Range(0, Count)
        .SelectMany(file => Folders.Between(Directory, PathOf(file)))
        .Concat(EmptyFolders.SelectMany(folder => Folders.Between(Directory, folder).Prepend(folder)));

    private string HiddenName => $".spate-{Torrent.Hashes.Primary}";

    public long LengthOf(int file) => Torrent.Layout.ExtentOf(file).Length;

    public string NameOf(int file) => Renames.TryGetValue(file, out string? name) ? name : Torrent.Files[file].Path;

    public string PathOf(int file) => Resolve(NameOf(file));

    public string ParkedPathOf(int file) => Path.Join(SideFolder, file.ToString(CultureInfo.InvariantCulture));

    public FileMap Renamed(int file, string name) =>
        this with { Renames = name == Torrent.Files[file].Path ? Renames.Remove(file) : Renames.SetItem(file, name) };

    /// <summary>Whether a name that was read from a state file belongs to one of the files, and stays inside the directory.</summary>
    public bool Allows(int file, string name) =>
        (uint)file < (uint)Count
        && !name.Contains('\0', StringComparison.Ordinal)
        && !Path.IsPathRooted(name)
        && !name.Split('/', Path.DirectorySeparatorChar).Any(segment => segment is "" or "." or "..");

    public List<int> FindParked()
    {
        List<int> parked = [];
        if (System.IO.Directory.Exists(SideFolder) && !Folders.IsLink(SideFolder))
        {
            foreach (string path in System.IO.Directory.EnumerateFiles(SideFolder))
            {
                if (int.TryParse(Path.GetFileName(path), NumberStyles.None, CultureInfo.InvariantCulture, out int file) && file < Count)
                {
                    parked.Add(file);
                }
            }
        }

        return parked;
    }

    public void RemoveSideFolderIfEmpty() => Folders.RemoveEmpty(SideRoot, [SideFolder]);

    private string Resolve(string name) => Path.Join(Directory, name.Replace('/', Path.DirectorySeparatorChar));
}
