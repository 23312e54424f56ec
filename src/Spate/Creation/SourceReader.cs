using Spate.Metadata;
using Spate.Storage.Files;

namespace Spate.Creation;

/// <summary>Reads the piece space of a torrent that is being made from files. Thread-safe.</summary>
internal sealed class SourceReader(SourceFile[] files, PieceLayout layout) : IDisposable
{
    private const int MaxOpenFiles = 64;

    private readonly OpenFilePool _pool = new(MaxOpenFiles, TimeProvider.System);
    private readonly OpenFile?[] _open = new OpenFile?[files.Length];

    public ValueTask<bool> ReadAsync(long offset, Memory<byte> buffer, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        Span<byte> rest = buffer.Span;
        foreach (FileSlice slice in layout.Slices(offset, buffer.Length))
        {
            if (slice.IsPadding)
            {
                rest[..slice.Length].Clear();
            }
            else
            {
                Read(slice.File, slice.FileOffset, rest[..slice.Length]);
            }

            rest = rest[slice.Length..];
        }

        return new ValueTask<bool>(true);
    }

    /// <summary>The hashes of a file that was being written would match no version of it.</summary>
    public void RefuseChanges()
    {
        foreach (SourceFile file in files)
        {
            var now = new FileInfo(file.Location);
            if (!now.Exists || now.Length != file.Entry.Length || now.LastWriteTimeUtc != file.Modified)
            {
                throw DiskErrors.Explain(Changed(), "hash", file.Location);
            }
        }
    }

    public void Dispose() => _pool.CloseAll();

    private static IOException Changed() => new("it changed while the torrent was being made.");

    private void Read(int file, long offset, Span<byte> buffer)
    {
        OpenFile? open = null;
        try
        {
            open = _open[file] is { } kept && kept.TryUse()
                ? kept
                : _pool.Add(TorrentFiles.OpenHandle(files[file].Location, FileMode.Open, FileAccess.Read), writable: false, _open, file);
            for (int done = 0, count; done < buffer.Length; done += count > 0 ? count : throw Changed())
            {
                count = RandomAccess.Read(open.Handle, buffer[done..], offset + done);
            }
        }
        catch (Exception error) when (DiskErrors.IsFromDisk(error))
        {
            throw DiskErrors.Explain(error, "hash", files[file].Location);
        }
        finally
        {
            open?.Release();
        }
    }
}
