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
        var registry = new NameRegistry(rules, table.Files.Length + table.Folders.Length);
        var folders = new SafeFolder[table.Folders.Length];
        folders[0] = new SafeFolder(null, name, scope: 0);
        for (int i = 1; i < folders.Length; i++)
        {
            SafeFolder parent = folders[table.Folders[i].Parent];
            string given = decoder.Decode(table.Folders[i].Name);
            string safe = rules.Clean(given);
            folders[i] = NameRules.IsVoid(given) ? parent : new SafeFolder(parent, safe, registry.ClaimFolder(parent.Scope, safe));
        }

        // Names that need no change are served first, so that a changed one never displaces them.
        var files = new MetainfoFile[table.Files.Length];
        List<(int File, string Name)> waiting = [];
        for (int i = 0; i < files.Length; i++)
        {
            string given = decoder.Decode(table.Files[i].Name);
            string safe = rules.Clean(given);
            if (safe == given && registry.TryClaim(FolderOf(i).Scope, safe))
            {
                Place(i, safe);
            }
            else
            {
                waiting.Add((i, safe));
            }
        }

        waiting.ForEach(next => Place(next.File, registry.ClaimLike(FolderOf(next.File).Scope, next.Name)));
        Files = files.AsReadOnly();
        EmptyFolders = [.. table.EmptyFolders.Select(folder => folders[folder])];

        SafeFolder FolderOf(int file) => folders[table.Files[file].Folder];

        void Place(int file, string safe) =>
            files[file] = new MetainfoFile(file, FolderOf(file), safe, layout.ExtentOf(file).Length, table.Files[file]);
    }

    public IReadOnlyList<MetainfoFile> Files { get; }

    public IReadOnlyList<SafeFolder> EmptyFolders { get; } = [];

    /// <summary>The torrent's safe name, or its hash if it has none.</summary>
    public static string NameOf(FileTable table, InfoHashes hashes, Encoding? declared, NameRules rules)
    {
        string given = new NameDecoder(table, declared).Decode(table.IsSingleFile ? table.Files[0].Name : table.Folders[0].Name);
        return NameRules.IsVoid(given) ? hashes.ToString() : rules.Clean(given);
    }
}
