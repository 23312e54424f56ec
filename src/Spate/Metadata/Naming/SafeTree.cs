using System.Text;

namespace Spate.Metadata.Naming;

/// <summary>Gives every file of a torrent a place of its own inside the torrent's folder, the same on every run.</summary>
internal sealed class SafeTree
{
    public SafeTree(FileTable table, PieceLayout layout, string name, Encoding? declared, NameRules rules)
    {
        if (table.IsSingleFile)
        {
            Files = [new MetainfoFile(0, null, name, layout.ExtentOf(0).Length, table.Files[0])];
            return;
        }

        var decoder = new NameDecoder(table, declared);
        int[] sizes = CountNames(table);
        var folders = new SafeFolder[table.Folders.Length];
        var registries = new NameRegistry[folders.Length];
        (folders[0], registries[0]) = (new SafeFolder(null, name), new NameRegistry(rules, sizes[0]));
        for (int i = 1; i < folders.Length; i++)
        {
            int parent = table.Folders[i].Parent;
            string given = decoder.Decode(table.Folders[i].Name);
            string safe = rules.Clean(given);
            (folders[i], registries[i]) = NameRules.IsVoid(given)
                ? (folders[parent], registries[parent])
                : (new SafeFolder(folders[parent], safe), registries[parent].ClaimFolder(safe, sizes[i]));
        }

        // Names that need no change are served first, so that a changed one never displaces them.
        var files = new MetainfoFile[table.Files.Length];
        for (int i = 0; i < files.Length; i++)
        {
            string given = decoder.Decode(table.Files[i].Name);
            if (rules.Clean(given) == given && registries[table.Files[i].Folder].TryClaim(given))
            {
                Place(i, given);
            }
        }

        for (int i = 0; i < files.Length; i++)
        {
            if (files[i] is null)
            {
                Place(i, registries[table.Files[i].Folder].ClaimLike(rules.Clean(decoder.Decode(table.Files[i].Name))));
            }
        }

        Files = files.AsReadOnly();
        EmptyFolders = table.EmptyFolders.Length == 0 ? [] : Array.ConvertAll(table.EmptyFolders, folder => folders[folder]);

        void Place(int file, string safe) =>
            files[file] = new MetainfoFile(file, folders[table.Files[file].Folder], safe, layout.ExtentOf(file).Length, table.Files[file]);
    }

    public IReadOnlyList<MetainfoFile> Files { get; }

    public IReadOnlyList<SafeFolder> EmptyFolders { get; } = [];

    /// <summary>The torrent's safe name, or its hash if it has none.</summary>
    public static string NameOf(FileTable table, InfoHashes hashes, Encoding? declared, NameRules rules)
    {
        string given = new NameDecoder(table, declared).Decode(table.IsSingleFile ? table.Files[0].Name : table.Folders[0].Name);
        return NameRules.IsVoid(given) ? hashes.ToString() : rules.Clean(given);
    }

    /// <summary>How many files and subfolders lie directly in each folder.</summary>
    private static int[] CountNames(FileTable table)
    {
        int[] counts = new int[table.Folders.Length];
        for (int i = 1; i < counts.Length; i++)
        {
            counts[table.Folders[i].Parent]++;
        }

        foreach (FileEntry file in table.Files)
        {
            counts[file.Folder]++;
        }

        return counts;
    }
}
