using System.Collections;
using System.Collections.Immutable;
using Spate.Metadata;
using Spate.Storage.Files;

namespace Spate.Storage;

/// <summary>A torrent's storage as one run of piece space. Padding reads as zeros and is never written. Thread-safe.</summary>
internal sealed class PieceStore(Metainfo torrent, ITorrentStorage storage) : IAsyncDisposable
{
    private readonly PieceLayout _layout = torrent.Layout;
    private readonly StampCache _stamps = new(storage, torrent.Layout.FileCount);
    private bool[]? _wanted;

    public IReadOnlyDictionary<int, string> Renames => Folder?.Map.Renames ?? ImmutableDictionary<int, string>.Empty;

    /// <summary>The storage, if it is the built-in one for files.</summary>
    public FolderStorage? Folder => storage as FolderStorage;

    /// <summary>The full path that a file has or will have; null for other storage than files.</summary>
    public string? LocationOf(int file) => Folder?.Map.PathOf(file);

    /// <summary>Fills the buffer, or throws an <see cref="IOException"/> that names the file whose data is missing.</summary>
    public async ValueTask ReadAsync(long offset, Memory<byte> buffer, CancellationToken cancellationToken)
    {
        int missing = await ReadOrFindMissingAsync(offset, buffer, cancellationToken).ConfigureAwait(false);
        if (missing >= 0)
        {
            string name = LocationOf(missing) ?? torrent.Files[missing].Path;
            throw new IOException($"'{name}' is missing, or shorter than it was. Recheck the torrent to go on.");
        }
    }

    /// <summary>Fills the buffer, or returns false if data is missing.</summary>
    public async ValueTask<bool> TryReadAsync(long offset, Memory<byte> buffer, CancellationToken cancellationToken) =>
        await ReadOrFindMissingAsync(offset, buffer, cancellationToken).ConfigureAwait(false) < 0;

    public async ValueTask WriteAsync(long offset, ReadOnlyMemory<byte> data, CancellationToken cancellationToken)
    {
        foreach (FileSlice slice in _layout.Slices(offset, data.Length))
        {
            if (!slice.IsPadding)
            {
                await storage.WriteAsync(slice.File, slice.FileOffset, data[..slice.Length], cancellationToken).ConfigureAwait(false);
                _stamps.Invalidate(slice.File);
            }

            data = data[slice.Length..];
        }
    }

    public ValueTask FlushAsync(CancellationToken cancellationToken) => storage.FlushAsync(cancellationToken);

    public ValueTask PrepareAsync(CancellationToken cancellationToken) => storage.PrepareAsync(cancellationToken);

    public async ValueTask DeleteAsync(CancellationToken cancellationToken)
    {
        await storage.DeleteAsync(cancellationToken).ConfigureAwait(false);
        _stamps.InvalidateAll();
    }

    public async ValueTask SetWantedAsync(IReadOnlyList<bool> files, CancellationToken cancellationToken)
    {
        bool[] wanted = [.. files];
        await storage.SelectAsync(wanted, cancellationToken).ConfigureAwait(false);
        bool[]? before = Interlocked.Exchange(ref _wanted, wanted);
        for (int file = 0; file < wanted.Length; file++)
        {
            // A file that is wanted anew may just have been made, or moved into its place.
            if (wanted[file] && (before is null ? !_stamps.IsPresent(file) : !before[file]))
            {
                _stamps.Invalidate(file);
            }
        }
    }

    public async ValueTask MoveAsync(string directory, CancellationToken cancellationToken)
    {
        await RequireFolder().MoveAsync(directory, cancellationToken).ConfigureAwait(false);
        _stamps.InvalidateAll();
    }

    /// <summary>Gives a file another path, with '/', from the torrent's directory down.</summary>
    public ValueTask RenameAsync(int file, string path, CancellationToken cancellationToken) =>
        RequireFolder().RenameAsync(file, path, cancellationToken);

    /// <summary>Shortens the files that were there before and too long, once all their pieces are verified.</summary>
    public async ValueTask TrimAsync(BitArray have, CancellationToken cancellationToken)
    {
        for (int file = 0; Folder is not null && file < _layout.FileCount; file++)
        {
            if (_stamps.LastLength(file) > _layout.ExtentOf(file).Length && IsWantedAndWhole(file, have))
            {
                await Folder.TrimAsync(file, cancellationToken).ConfigureAwait(false);
                _stamps.Invalidate(file);
            }
        }
    }

    /// <summary>Throws if a wanted file, of which all pieces are verified, is no longer there.</summary>
    public ValueTask RequireWholeFilesAsync(int[] files, BitArray have, CancellationToken cancellationToken) =>
        Folder is null || files is [] ? default : Folder.RequireAsync(files.Where(file => IsWantedAndWhole(file, have)), cancellationToken);

    /// <summary>Each file's stamp as of the last check or write. What others did to it since shows at the next start.</summary>
    public ValueTask<FileStamp[]> StampsAsync(CancellationToken cancellationToken) => _stamps.GetAsync(cancellationToken);

    /// <summary>Forgets what was seen of the files, for a check that starts from nothing.</summary>
    public void Forget()
    {
        Folder?.Forget();
        _stamps.InvalidateAll();
    }

    public ValueTask DisposeAsync() => storage.DisposeAsync();

    private bool IsWantedAndWhole(int file, BitArray have) =>
        _wanted?[file] != false && _layout.ExtentOf(file).Length > 0 && have.HasAll(_layout.PiecesOf(file));

    private FolderStorage RequireFolder() =>
        Folder ?? throw new NotSupportedException("Only torrents kept as files can be moved or renamed.");

    private async ValueTask<int> ReadOrFindMissingAsync(long offset, Memory<byte> buffer, CancellationToken cancellationToken)
    {
        foreach (FileSlice slice in _layout.Slices(offset, buffer.Length))
        {
            if (slice.IsPadding)
            {
                buffer.Span[..slice.Length].Clear();
            }

            for (int done = 0, count; !slice.IsPadding && done < slice.Length; done += count)
            {
                count = await storage.ReadAsync(slice.File, slice.FileOffset + done, buffer[done..slice.Length], cancellationToken)
                    .ConfigureAwait(false);
                if (count <= 0)
                {
                    return slice.File;
                }
            }

            buffer = buffer[slice.Length..];
        }

        return -1;
    }
}
