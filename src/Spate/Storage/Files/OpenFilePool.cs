using Microsoft.Win32.SafeHandles;
using Spate.Limits;

namespace Spate.Storage.Files;

/// <summary>
/// Bounds how many files are open, and for how long. The oldest goes first however busy it is: opening it again costs less than
/// tracking every use, and is how a deleted or replaced file gets noticed. With nothing open, no timer runs.
/// </summary>
internal sealed class OpenFilePool(int capacity, TimeProvider time)
{
    private readonly OpenFile?[] _ring = new OpenFile?[capacity];
    private readonly Lock _timerGate = new();
    private uint _next;
    private ITimer? _timer;

    /// <summary>Puts a handle in its owner's table until it is retired. The caller is its first user, and releases it.</summary>
    public OpenFile Add(SafeFileHandle handle, bool writable, OpenFile?[] table, int index)
    {
        var file = new OpenFile(handle, writable, table, index);
        Interlocked.Exchange(ref table[index], file)?.Retire();
        Interlocked.Exchange(ref _ring[Interlocked.Increment(ref _next) % _ring.Length], file)?.Retire();
        if (Volatile.Read(ref _timer) is null)
        {
            lock (_timerGate)
            {
                _timer ??= time.CreateTimer(_ => CloseAll(), null, StorageLimits.MaxOpenTime, Timeout.InfiniteTimeSpan);
            }
        }

        return file;
    }

    public void CloseAll()
    {
        lock (_timerGate)
        {
            _timer?.Dispose();
            _timer = null;
        }

        for (int i = 0; i < _ring.Length; i++)
        {
            Interlocked.Exchange(ref _ring[i], null)?.Retire();
        }
    }
}
