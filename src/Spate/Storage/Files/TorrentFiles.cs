using Microsoft.Win32.SafeHandles;

namespace Spate.Storage.Files;

/// <summary>Finds, creates and opens one torrent's files. Thread-safe, but for the changes that need all I/O to be held off.</summary>
internal sealed class TorrentFiles(FileMap map, OpenFilePool pool)
{
    private readonly Place[] _places = new Place[map.Count];
    private OpenFile?[]? _open;
    private bool? _mayHaveParked;

    private enum Place : byte
    {
        NotSeen,
        InPlace,
        Parked,
    }

    public FileMap Map { get; private set; } = map;

    /// <summary>Null while all are.</summary>
    public bool[]? Wanted { get; set; }

    public static SafeFileHandle OpenHandle(string path, FileMode mode, FileAccess access, long preallocation = 0) =>
        File.OpenHandle(path, mode, access, FileShare.ReadWrite | FileShare.Delete, FileOptions.None, preallocation);

    /// <summary>Where a file is, or was when it was last seen.</summary>
    public string PathOf(int file) => _places[file] == Place.Parked ? Map.ParkedPathOf(file) : Map.PathOf(file);

    public bool WasSeen(int file) => _places[file] != Place.NotSeen;

    public bool IsOpen(int file) => _open?[file] is not null;

    public FileInfo? Find(int file)
    {
        if (Folders.FindFile(PathOf(file)) is { } found)
        {
            Interlocked.CompareExchange(ref _places[file], Place.InPlace, Place.NotSeen);
            return found;
        }

        _mayHaveParked ??= Directory.Exists(Map.SideFolder);
        if (_places[file] == Place.NotSeen && _mayHaveParked == true && Folders.FindFile(Map.ParkedPathOf(file)) is { } parked)
        {
            Interlocked.CompareExchange(ref _places[file], Place.Parked, Place.NotSeen);
            return parked;
        }

        return null;
    }

    /// <summary>Null if there is no such file. The caller releases it.</summary>
    public OpenFile? UseForReading(int file)
    {
        if (_open?[file] is { } open && open.TryUse())
        {
            return open;
        }

        try
        {
            // Looking first spares an exception for each absent file, and a wait without end on a pipe.
            return _places[file] == Place.NotSeen && Find(file) is not { Length: > 0 }
                ? null
                : Keep(file, OpenHandle(PathOf(file), FileMode.Open, FileAccess.Read), writable: false);
        }
        catch (IOException error) when (DiskErrors.IsAbsence(error))
        {
            return null;
        }
    }

    /// <summary>Creates the file if it has never been seen. The caller releases it.</summary>
    public OpenFile UseForWriting(int file)
    {
        if (_open?[file] is { IsWritable: true } open && open.TryUse())
        {
            return open;
        }

        bool isNew = _places[file] == Place.NotSeen && Find(file) is null;
        bool parked = isNew ? Wanted?[file] == false : _places[file] == Place.Parked;
        (string root, string path) = parked ? (Map.SideRoot, Map.ParkedPathOf(file)) : (Map.Directory, Map.PathOf(file));
        Folders.RefuseLinks(root, path);
        SafeFileHandle handle = isNew ? Create(path) : Reopen(path);
        _places[file] = parked ? Place.Parked : Place.InPlace;
        return Keep(file, handle, writable: true);
    }

    /// <summary>Closes every file, and forgets which were there.</summary>
    public void Forget()
    {
        CloseAll();
        Array.Clear(_places);
        _mayHaveParked = null;
    }

    public void CloseAll()
    {
        foreach (OpenFile? file in _open ?? [])
        {
            file?.Retire();
        }
    }

    public void Close(int file) => _open?[file]?.Retire();

    /// <summary>Notes that a parked file has gone to its place.</summary>
    public void Unparked(int file) => _places[file] = Place.InPlace;

    /// <summary>Follows files, which must be closed, to other paths.</summary>
    public void Remap(FileMap moved)
    {
        Map = moved;
        _mayHaveParked = null;
    }

    /// <summary>Making the file anew would pass off its holes as the verified data that it held.</summary>
    public static IOException Vanished() => new("it was deleted or moved while the torrent was running. Recheck the torrent to go on.");

    private static SafeFileHandle Create(string path)
    {
        SafeFileHandle handle;
        try
        {
            handle = OpenHandle(path, FileMode.OpenOrCreate, FileAccess.ReadWrite);
        }
        catch (IOException error) when (DiskErrors.IsAbsence(error))
        {
            Directory.CreateDirectory(Path.GetDirectoryName(path)!);
            handle = OpenHandle(path, FileMode.OpenOrCreate, FileAccess.ReadWrite);
        }

        Native.MakeSparse(handle);
        return handle;
    }

    private static SafeFileHandle Reopen(string path)
    {
        try
        {
            return OpenHandle(path, FileMode.Open, FileAccess.ReadWrite);
        }
        catch (IOException error) when (DiskErrors.IsAbsence(error))
        {
            throw Vanished();
        }
    }

    private OpenFile Keep(int file, SafeFileHandle handle, bool writable)
    {
        if (_open is null)
        {
            Interlocked.CompareExchange(ref _open, new OpenFile?[_places.Length], null);
        }

        return pool.Add(handle, writable, _open, file);
    }
}
