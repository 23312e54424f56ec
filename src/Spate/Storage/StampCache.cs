using System.Diagnostics.CodeAnalysis;
using Spate.Storage.Files;

namespace Spate.Storage;

/// <summary>
/// A torrent's file stamps, each taken again only after the engine has changed that file. Saving a record then costs little
/// however many files there are, and never vouches for a change that someone else made.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "The semaphore holds no handle.")]
internal sealed class StampCache
{
    private readonly ITorrentStorage _storage;
    private readonly FileStamp[] _stamps;
    private readonly FileFlags _stale;
    private readonly SemaphoreSlim _turn = new(1);

    public StampCache(ITorrentStorage storage, int count)
    {
        _storage = storage;
        _stamps = new FileStamp[count];
        _stale = new FileFlags(count);
        InvalidateAll();
    }

    public void Invalidate(int file) => _stale.Set(file);

    public void InvalidateAll() => _stale.SetAll();

    public long LastLength(int file) => _stamps[file].Length;

    public bool IsPresent(int file) => LastLength(file) >= 0;

    public async ValueTask<FileStamp[]> GetAsync(CancellationToken cancellationToken)
    {
        await _turn.WaitAsync(cancellationToken).ConfigureAwait(false);
        List<int> stale = _stale.Take();
        try
        {
            bool isEmpty = stale.Count == _stamps.Length && _storage is FolderStorage { HasNoFolder: true };
            foreach (int file in stale)
            {
                cancellationToken.ThrowIfCancellationRequested();
                _stamps[file] = isEmpty ? FileStamp.Missing : await _storage.GetStampAsync(file, cancellationToken).ConfigureAwait(false);
            }

            stale.Clear();
            return [.. _stamps];
        }
        finally
        {
            stale.ForEach(Invalidate);
            _turn.Release();
        }
    }
}
