using Microsoft.Win32.SafeHandles;
using Spate.Limits;
using Spate.Shared;

namespace Spate.Storage.Files;

/// <summary>Knows which files may hold data that is not yet on the disk, and gets it there.</summary>
internal sealed class UnsyncedFiles(TorrentFiles files)
{
    private readonly FileFlags _changed = new(files.Map.Count);

    public bool Any => _changed.Any;

    /// <summary>Call it after the write, so that a sync that misses the data leaves the mark.</summary>
    public void Add(int file) => _changed.Set(file);

    public void Clear() => _changed.Take();

    /// <summary>One call at a time.</summary>
    public void Sync()
    {
        List<int> changed = _changed.Take();
        try
        {
            if (changed.Count > StorageLimits.MaxSingleSyncs && Native.CanSyncVolumes)
            {
                SyncVolumes(changed);
            }
            else
            {
                SyncEach(changed);
            }
        }
        catch (IOException)
        {
            // A file that is gone has nothing left to lose, and would fail every later flush.
            changed.FindAll(file => File.Exists(files.PathOf(file))).ForEach(Add);
            throw;
        }
    }

    private void SyncEach(List<int> changed)
    {
        foreach (int file in changed)
        {
            string path = files.PathOf(file);
            try
            {
                // Only Windows needs the right to write for this.
                FileAccess access = OperatingSystem.IsWindows() ? FileAccess.Write : FileAccess.Read;
                using SafeFileHandle handle = TorrentFiles.OpenHandle(path, FileMode.Open, access);
                DiskSync.SyncFile(handle);
            }
            catch (Exception error) when (DiskErrors.IsFromDisk(error))
            {
                throw DiskErrors.Explain(DiskErrors.IsAbsence(error) ? TorrentFiles.Vanished() : error, "save", path);
            }
        }

        string root = files.Map.Directory;
        IEnumerable<string> folders = changed.Select(files.PathOf)
            .SelectMany(path => Folders.Between(root, path).Append(Path.GetDirectoryName(path)!).Append(root));
        foreach (string folder in folders.Distinct())
        {
            DiskSync.SyncFolder(folder);
        }
    }

    private void SyncVolumes(List<int> changed)
    {
        // A file that is open takes writes even when it has been deleted. The others fail when they are next opened.
        if (changed.Where(files.IsOpen).Select(files.PathOf).FirstOrDefault(path => !File.Exists(path)) is { } gone)
        {
            throw DiskErrors.Explain(TorrentFiles.Vanished(), "save", gone);
        }

        // The torrent's own folder may be a mount point.
        FileMap map = files.Map;
        string top = Folders.Between(map.Directory, map.PathOf(changed[0])).LastOrDefault(Directory.Exists, map.Directory);
        string[] volumes = map.PartsDirectory is not null && Directory.Exists(map.SideFolder) ? [top, map.SideFolder] : [top];
        foreach (string folder in volumes)
        {
            try
            {
                Native.SyncVolume(folder);
            }
            catch (IOException error)
            {
                throw DiskErrors.Explain(error, "save the files in", folder);
            }
        }
    }
}
