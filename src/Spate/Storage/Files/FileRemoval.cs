namespace Spate.Storage.Files;

/// <summary>Deletes a torrent's own files and the folders that this leaves empty. It writes nothing, so it works on a full disk.</summary>
internal static class FileRemoval
{
    public static void RemoveAll(FileMap map)
    {
        IOException? failure = null;
        IEnumerable<(string Root, string Path)> own = Enumerable.Range(0, map.Count)
            .Where(file => map.LengthOf(file) > 0 || Folders.FindFile(map.PathOf(file)) is { Length: 0 })
            .Select(map.PathOf)
            .Append(map.MoveJournal)
            .Select(path => (map.Directory, path))
            .Concat(map.FindParked().Select(map.ParkedPathOf).Append(map.RenameJournal).Select(path => (map.SideRoot, path)));
        foreach ((string root, string path) in own)
        {
            try
            {
                // What lies behind a linked folder is someone else's. Of a linked file, only the link goes.
                if (File.Exists(path) && !Folders.Between(root, path).Any(Folders.IsLink))
                {
                    File.Delete(path);
                }
            }
            catch (Exception error) when (DiskErrors.IsFromDisk(error))
            {
                failure ??= DiskErrors.Explain(error, "delete", path);
            }
        }

        map.RemoveSideFolderIfEmpty();
        Folders.RemoveEmpty(map.Directory, map.AllFolders);
        if (failure is not null)
        {
            throw failure;
        }
    }
}
