using Microsoft.Win32.SafeHandles;

namespace Spate.Storage.Files;

/// <summary>A handle in its torrent's table. It closes once it has been retired and its last user has let go.</summary>
internal sealed class OpenFile(SafeFileHandle handle, bool writable, OpenFile?[] table, int index)
{
    // Its place in the table, and whoever opened it.
    private int _users = 2;
    private bool _retired;

    public SafeFileHandle Handle => handle;

    public bool IsWritable => writable;

    public bool TryUse()
    {
        for (int users = Volatile.Read(ref _users); users > 0; users = Volatile.Read(ref _users))
        {
            if (Interlocked.CompareExchange(ref _users, users + 1, users) == users)
            {
                return true;
            }
        }

        return false;
    }

    public void Release()
    {
        if (Interlocked.Decrement(ref _users) == 0)
        {
            handle.Dispose();
        }
    }

    public void Retire()
    {
        if (!Interlocked.Exchange(ref _retired, true))
        {
            Interlocked.CompareExchange(ref table[index], null, this);
            Release();
        }
    }
}
