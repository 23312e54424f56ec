using System.Diagnostics.CodeAnalysis;
using Microsoft.Win32.SafeHandles;

namespace Spate.Storage.Files;

/// <summary>One torrent of a <see cref="FileStorage"/>. Reads and writes run on the caller's thread; all else takes turns.</summary>
[SuppressMessage("Usage", "CA2213", Justification = "The semaphore holds no handle, and late callers must still get their turn.")]
internal sealed class FolderStorage : ITorrentStorage
{
    private readonly TorrentFiles _files;
    private readonly UnsyncedFiles _unsynced;
    private readonly bool _preallocate;
    private readonly IoGate _gate = new();
    private readonly SemaphoreSlim _turn = new(1);
    private bool _disposed;

    public FolderStorage(FileMap map, OpenFilePool pool, bool preallocate)
    {
        _files = new TorrentFiles(map, pool);
        _unsynced = new UnsyncedFiles(_files);
        _preallocate = preallocate;
    }

    public FileMap Map => _files.Map;

    /// <summary>Whether it is plain, without a look at each file, that none is there.</summary>
    public bool HasNoFolder =>
        Map is { Count: > 1, Renames.IsEmpty: true } map && !Path.Exists(map.TopFolder) && !Path.Exists(map.SideFolder);

    public async ValueTask<int> ReadAsync(int file, long offset, Memory<byte> buffer, CancellationToken cancellationToken)
    {
        await _gate.EnterAsync(cancellationToken).ConfigureAwait(false);
        OpenFile? open = null;
        try
        {
            ObjectDisposedException.ThrowIf(_disposed, this);
            open = _files.UseForReading(file);
            return open is null ? 0 : RandomAccess.Read(open.Handle, buffer.Span, offset);
        }
        catch (Exception error) when (DiskErrors.IsFromDisk(error))
        {
            throw DiskErrors.Explain(error, "read", _files.PathOf(file));
        }
        finally
        {
            open?.Release();
            _gate.Exit();
        }
    }

    public async ValueTask WriteAsync(int file, long offset, ReadOnlyMemory<byte> data, CancellationToken cancellationToken)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(offset);
        await _gate.EnterAsync(cancellationToken).ConfigureAwait(false);
        OpenFile? open = null;
        try
        {
            ObjectDisposedException.ThrowIf(_disposed, this);
            open = _files.UseForWriting(file);
            RandomAccess.Write(open.Handle, data.Span, offset);
            _unsynced.Add(file);
        }
        catch (Exception error) when (DiskErrors.IsFromDisk(error))
        {
            throw DiskErrors.Explain(error, "write", _files.PathOf(file));
        }
        catch (ArgumentOutOfRangeException error)
        {
            throw new IOException($"Cannot write '{_files.PathOf(file)}': its file system does not allow a file so large.", error);
        }
        finally
        {
            open?.Release();
            _gate.Exit();
        }
    }

    public async ValueTask<FileStamp> GetStampAsync(int file, CancellationToken cancellationToken)
    {
        await _gate.EnterAsync(cancellationToken).ConfigureAwait(false);
        try
        {
            return _files.Find(file) is { } found ? new FileStamp(found.Length, found.LastWriteTimeUtc.Ticks) : FileStamp.Missing;
        }
        catch (Exception error) when (DiskErrors.IsFromDisk(error))
        {
            throw DiskErrors.Explain(error, "read", _files.PathOf(file));
        }
        finally
        {
            _gate.Exit();
        }
    }

    /// <summary>The runs of a file outside which it reads as zeros.</summary>
    public async ValueTask<List<(long Start, long End)>> FindDataAsync(int file, CancellationToken cancellationToken)
    {
        await _gate.EnterAsync(cancellationToken).ConfigureAwait(false);
        OpenFile? open = null;
        try
        {
            open = _files.UseForReading(file);
            return open is null ? [] : [.. Native.DataRuns(open.Handle)];
        }
        catch (Exception error) when (DiskErrors.IsFromDisk(error))
        {
            throw DiskErrors.Explain(error, "read", _files.PathOf(file));
        }
        finally
        {
            open?.Release();
            _gate.Exit();
        }
    }

    public ValueTask FlushAsync(CancellationToken cancellationToken) =>
        !_unsynced.Any && _turn.CurrentCount > 0
            ? default
            : TakeTurnAsync("save the files in", _unsynced.Sync, Turn.Long, cancellationToken);

    public ValueTask PrepareAsync(CancellationToken cancellationToken) => TakeTurnAsync("write to", () =>
    {
        Directory.CreateDirectory(Map.Directory);
        string probe = Path.Join(Map.Directory, $".spate-{Guid.NewGuid():N}.tmp");
        File.OpenHandle(probe, FileMode.CreateNew, FileAccess.Write, FileShare.None, FileOptions.DeleteOnClose).Dispose();
    }, Turn.Short, cancellationToken);

    public ValueTask SelectAsync(IReadOnlyList<bool> wanted, CancellationToken cancellationToken)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(wanted.Count, Map.Count);
        bool[] copy = [.. wanted];
        return TakeTurnAsync("write to", () => FileSelection.Apply(_files, copy, _preallocate), Turn.Alone, cancellationToken);
    }

    public ValueTask DeleteAsync(CancellationToken cancellationToken) => TakeTurnAsync("delete from", () =>
    {
        _files.Forget();
        _unsynced.Clear();
        FileRemoval.RemoveAll(Map);
    }, Turn.Alone | Turn.Long, cancellationToken);

    public ValueTask MoveAsync(string directory, CancellationToken cancellationToken) => TakeTurnAsync("move the files from",
        () => DirectoryMove.Run(_files, Folders.Normalize(directory), cancellationToken), Turn.Alone | Turn.Long, cancellationToken);

    public ValueTask RenameAsync(int file, string name, CancellationToken cancellationToken) =>
        TakeTurnAsync("rename a file in", () => FileRename.Run(_files, file, name), Turn.Alone, cancellationToken);

    /// <summary>Takes the names that files were given earlier, and completes any move or rename that a crash cut short.</summary>
    public ValueTask RecoverAsync(IReadOnlyDictionary<int, string> renames, CancellationToken cancellationToken) =>
        TakeTurnAsync("recover the files in", () =>
        {
            UseNames(renames);
            DirectoryMove.Recover(_files, cancellationToken);
            FileRename.Recover(_files);
            _files.Forget();
        }, Turn.Alone, cancellationToken);

    /// <summary>Looks for files under other names, without touching the disk. Only before any I/O.</summary>
    public void UseNames(IReadOnlyDictionary<int, string> renames)
    {
        foreach ((int file, string name) in renames.Where(rename => Map.Allows(rename.Key, rename.Value)))
        {
            _files.Remap(Map.Renamed(file, name));
        }
    }

    /// <summary>Cuts off what a file holds beyond its length in the torrent.</summary>
    public ValueTask TrimAsync(int file, CancellationToken cancellationToken) => TakeTurnAsync("shorten a file in", () =>
    {
        Folders.RefuseLinks(Map.Directory, Map.PathOf(file));
        using SafeFileHandle handle = TorrentFiles.OpenHandle(Map.PathOf(file), FileMode.Open, FileAccess.Write);
        RandomAccess.SetLength(handle, Map.LengthOf(file));
        _unsynced.Add(file);
    }, Turn.Short, cancellationToken);

    /// <summary>Throws if one of these files has gone. An open file takes writes even when it is deleted, so no write tells.</summary>
    public ValueTask RequireAsync(IEnumerable<int> files, CancellationToken cancellationToken) => TakeTurnAsync("read", () =>
    {
        if (files.Select(_files.PathOf).FirstOrDefault(path => !File.Exists(path)) is { } gone)
        {
            throw DiskErrors.Explain(TorrentFiles.Vanished(), "finish", gone);
        }
    }, Turn.Short, cancellationToken);

    /// <summary>Has the next flush cover a file that an earlier process may have left in the system's cache.</summary>
    public void MarkUnsynced(int file) => _unsynced.Add(file);

    /// <summary>Takes the files as they are now, so that those that were deleted may be made again.</summary>
    public void Forget() => _files.Forget();

    public async ValueTask DisposeAsync()
    {
        await _turn.WaitAsync().ConfigureAwait(false);
        await _gate.CloseAsync().ConfigureAwait(false);
        _disposed = true;
        _files.CloseAll();
        _gate.Reopen();
        _turn.Release();
    }

    private async ValueTask TakeTurnAsync(string verb, Action work, Turn kind, CancellationToken cancellationToken)
    {
        await _turn.WaitAsync(cancellationToken).ConfigureAwait(false);
        bool alone = (kind & Turn.Alone) != 0;
        await (alone ? _gate.CloseAsync() : Task.CompletedTask).ConfigureAwait(false);
        try
        {
            TaskCreationOptions options = (kind & Turn.Long) != 0 ? TaskCreationOptions.LongRunning : TaskCreationOptions.None;
            await Task.Factory.StartNew(work, cancellationToken, options, TaskScheduler.Default).ConfigureAwait(false);
        }
        catch (Exception error) when (DiskErrors.IsFromDisk(error))
        {
            throw DiskErrors.Explain(error, verb, Map.Directory);
        }
        finally
        {
            if (alone)
            {
                _gate.Reopen();
            }

            _turn.Release();
        }
    }

    [Flags]
    private enum Turn
    {
        Short = 0,

        /// <summary>It waits for the disk, so it gets a thread of its own.</summary>
        Long = 1,

        /// <summary>Reads and writes are held off.</summary>
        Alone = 2,
    }
}
