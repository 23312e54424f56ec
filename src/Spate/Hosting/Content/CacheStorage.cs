using Spate.Metadata;
using Spate.Storage;

namespace Spate.Hosting;

/// <summary>
/// Storage that holds whole pieces in memory until each is evicted. The swarm keeps their number within the cache's size.
/// </summary>
internal sealed class CacheStorage(PieceLayout layout) : ITorrentStorage
{
    private readonly Lock _lock = new();
    private readonly Dictionary<int, byte[]> _pieces = [];
    private readonly Stack<byte[]> _spares = [];

    public void Evict(int piece)
    {
        lock (_lock)
        {
            if (_pieces.Remove(piece, out byte[]? bytes))
            {
                _spares.Push(bytes);
            }
        }
    }

    public void Clear()
    {
        lock (_lock)
        {
            _pieces.Clear();
            _spares.Clear();
        }
    }

    public ValueTask<int> ReadAsync(int file, long offset, Memory<byte> buffer, CancellationToken cancellationToken)
    {
        (int piece, int start, int count) = Locate(file, offset, buffer.Length);
        lock (_lock)
        {
            byte[]? bytes = _pieces.GetValueOrDefault(piece);
            bytes?.AsMemory(start, count).CopyTo(buffer);
            return new ValueTask<int>(bytes is null ? 0 : count);
        }
    }

    public ValueTask WriteAsync(int file, long offset, ReadOnlyMemory<byte> data, CancellationToken cancellationToken)
    {
        (int piece, int start, _) = Locate(file, offset, data.Length);
        lock (_lock)
        {
            if (!_pieces.TryGetValue(piece, out byte[]? bytes))
            {
                _pieces[piece] = bytes =
                    _spares.TryPop(out byte[]? spare) ? spare : GC.AllocateUninitializedArray<byte>(layout.PieceLength);
            }

            data.CopyTo(bytes.AsMemory(start));
        }

        return default;
    }

    public ValueTask<FileStamp> GetStampAsync(int file, CancellationToken cancellationToken) => new(FileStamp.Missing);

    public ValueTask FlushAsync(CancellationToken cancellationToken) => default;

    public ValueTask DeleteAsync(CancellationToken cancellationToken) => DisposeAsync();

    public ValueTask DisposeAsync()
    {
        Clear();
        return default;
    }

    private (int Piece, int Start, int Count) Locate(int file, long offset, int length)
    {
        (long piece, long start) = Math.DivRem(layout.ExtentOf(file).Offset + offset, layout.PieceLength);
        return ((int)piece, (int)start, Math.Min(length, layout.PieceLength - (int)start));
    }
}
