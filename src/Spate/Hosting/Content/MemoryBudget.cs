using Spate.Swarm;

namespace Spate.Hosting;

/// <summary>The client's memory for pieces on their way to storage. When storage falls behind, it stops connections from reading.</summary>
internal sealed class MemoryBudget(long limit, Clock clock)
{
    private static readonly TimeSpan KeptUnused = TimeSpan.FromSeconds(10);

    private readonly Lock _lock = new();
    private readonly Dictionary<int, Stack<byte[]>> _spares = [];
    private long _rentedBytes;
    private long _spareBytes;
    private long _queuedBytes;
    private long _spilledBytes;
    private TimeSpan _rentedAt;
    private TaskCompletionSource? _relief;

    public long Used => _rentedBytes + _spilledBytes;

    /// <summary>Null while storage keeps up; else it completes once it does again.</summary>
    public Task? Backlog => _relief?.Task;

    /// <summary>Null if the piece is too large to be held, or there is no room.</summary>
    public byte[]? TryRent(int size)
    {
        lock (_lock)
        {
            if (size > limit / 4 || _rentedBytes + size > limit)
            {
                return null;
            }

            (_rentedBytes, _rentedAt) = (_rentedBytes + size, clock.Now);
            if (_spares.TryGetValue(size, out Stack<byte[]>? spares) && spares.TryPop(out byte[]? spare))
            {
                _spareBytes -= size;
                return spare;
            }

            if (_rentedBytes + _spareBytes > limit)
            {
                DropSpares();
            }
        }

        return GC.AllocateUninitializedArray<byte>(size);
    }

    public void Return(byte[] buffer)
    {
        lock (_lock)
        {
            (_rentedBytes, _spareBytes) = (_rentedBytes - buffer.Length, _spareBytes + buffer.Length);
            if (!_spares.TryGetValue(buffer.Length, out Stack<byte[]>? spares))
            {
                _spares[buffer.Length] = spares = [];
            }

            spares.Push(buffer);
        }
    }

    /// <summary>Counts bytes into the queue for storage, or with a negative number out of it.</summary>
    public void CountQueued(int bytes, bool isSpilled)
    {
        lock (_lock)
        {
            _queuedBytes += bytes;
            _spilledBytes += isSpilled ? bytes : 0;
            if (_queuedBytes >= limit / 2 || _spilledBytes >= limit / 16)
            {
                _relief ??= new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            }
            else if (_queuedBytes <= limit * 3 / 8 && _spilledBytes <= limit / 32)
            {
                _relief?.SetResult();
                _relief = null;
            }
        }
    }

    public void Trim()
    {
        lock (_lock)
        {
            if (_spareBytes > 0 && clock.Now - _rentedAt > KeptUnused)
            {
                DropSpares();
            }
        }
    }

    private void DropSpares()
    {
        _spares.Clear();
        _spareBytes = 0;
    }
}
