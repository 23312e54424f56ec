using Spate.Metadata;

namespace Spate.Storage.Files;

/// <summary>Gives a file another name. A journal knows of it until a resume record does, so that a crash does not lose the file.</summary>
internal static class FileRename
{
    public static void Run(TorrentFiles files, int file, string name)
    {
        FileMap from = files.Map;
        name = name.Replace(Path.DirectorySeparatorChar, '/');
        RefuseBadName(from, file, name);
        FileMap to = from.Renamed(file, name);
        (string source, string target) = (from.PathOf(file), to.PathOf(file));
        if (source == target)
        {
            return;
        }

        // Where names ignore case, a file seems to be in its own way. The move itself tells the two apart.
        bool exists = File.Exists(source);
        if (Path.Exists(target) && !(exists && source.Equals(target, StringComparison.OrdinalIgnoreCase)))
        {
            throw new IOException($"'{target}' exists already.");
        }

        files.Close(file);
        if (exists)
        {
            Folders.RefuseLinks(from.Directory, source);
            Folders.RefuseLinks(from.SideRoot, from.RenameJournal);
            Folders.MakeWayTo(from.Directory, target);
            new Journal("", [.. Journal.Load(from.RenameJournal)?.Names ?? [], new(file, name)]).Save(from.RenameJournal);
            FileTransfer.Move(source, target, from.TemporaryName);
            Folders.RemoveEmpty(from.Directory, Folders.Between(from.Directory, source));
        }

        files.Remap(to);
    }

    /// <summary>Follows each file that is not under its known name to the newest name in the journal under which there is one.</summary>
    public static void Recover(TorrentFiles files)
    {
        FileMap known = files.Map, map = known;
        if (Journal.Load(known.RenameJournal) is not { } journal)
        {
            return;
        }

        foreach ((int file, string name) in journal.Names.Reverse().Where(entry => known.Allows(entry.Key, entry.Value)))
        {
            if (!File.Exists(map.PathOf(file)) && File.Exists(map.Renamed(file, name).PathOf(file)))
            {
                map = map.Renamed(file, name);
            }
        }

        files.Remap(map);
        if (ReferenceEquals(map, known))
        {
            DiskErrors.Ignore(() => File.Delete(known.RenameJournal));
            known.RemoveSideFolderIfEmpty();
        }
    }

    private static void RefuseBadName(FileMap map, int file, string name)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)file, (uint)map.Count, nameof(file));
        if (!map.Allows(file, name) || name.Split('/').Any(segment => FileNames.MakeSafe(segment) != segment))
        {
            throw new ArgumentException($"'{name}' is not a path inside the torrent's directory that this system allows.");
        }

        for (int other = 0; other < map.Count; other++)
        {
            if (other != file && Clash(map.NameOf(other), name))
            {
                throw new ArgumentException($"'{name}' clashes with the torrent's file '{map.NameOf(other)}'.");
            }
        }
    }

    // The same name, or one is a folder of the other.
    private static bool Clash(string one, string other)
    {
        (string shorter, string longer) = one.Length <= other.Length ? (one, other) : (other, one);
        return longer.StartsWith(shorter, StringComparison.OrdinalIgnoreCase)
            && (longer.Length == shorter.Length || longer[shorter.Length] == '/');
    }
}
