using Microsoft.Win32.SafeHandles;

namespace Spate.Storage.Files;

/// <summary>Brings a torrent's folder in line with the files that its user wants.</summary>
internal static class FileSelection
{
    public static void Apply(TorrentFiles files, bool[] wanted, bool preallocate)
    {
        FileMap map = files.Map;
        bool all = !wanted.AsSpan().Contains(false);
        files.Wanted = all ? null : wanted;
        foreach (int file in map.FindParked().Where(file => wanted[file]))
        {
            Unpark(files, file);
        }

        map.RemoveSideFolderIfEmpty();
        for (int file = 0; file < map.Count; file++)
        {
            if (wanted[file] && (preallocate || map.LengthOf(file) == 0) && !files.WasSeen(file) && files.Find(file) is null)
            {
                Create(map, file);
            }
        }

        foreach (string folder in all ? map.EmptyFolders.Where(folder => !Directory.Exists(folder)) : [])
        {
            Folders.RefuseLinks(map.Directory, folder);
            Directory.CreateDirectory(folder);
        }
    }

    private static void Unpark(TorrentFiles files, int file)
    {
        FileMap map = files.Map;
        (string parked, string path) = (map.ParkedPathOf(file), map.PathOf(file));
        bool inUse = files.Find(file) is not null && files.PathOf(file) == parked;
        files.Close(file);
        if (inUse)
        {
            Folders.MakeWayTo(map.Directory, path);
            FileTransfer.Move(parked, path, map.TemporaryName);
            files.Unparked(file);
        }
        else
        {
            File.Delete(parked);
        }
    }

    private static void Create(FileMap map, int file)
    {
        string path = map.PathOf(file);
        try
        {
            Folders.MakeWayTo(map.Directory, path);
            using SafeFileHandle handle = TorrentFiles.OpenHandle(path, FileMode.CreateNew, FileAccess.Write, map.LengthOf(file));
            RandomAccess.SetLength(handle, map.LengthOf(file));
        }
        catch (IOException error) when (DiskErrors.FreeSpaceAt(path) < map.LengthOf(file))
        {
            throw DiskErrors.Full(path, error);
        }
        catch (Exception error) when (DiskErrors.IsFromDisk(error))
        {
            throw DiskErrors.Explain(error, "create", path);
        }
    }
}
