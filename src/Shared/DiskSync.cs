using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Spate.Shared;

// The base library cannot open a folder, and a rename is not durable until its folder is synced.
internal static partial class DiskSync
{
    // Makes a file's content durable.
    public static void SyncFile(SafeFileHandle file)
    {
        const int Interrupted = 4, Unsupported = 22, ReadOnlyVolume = 30;
        if (!OperatingSystem.IsLinux())
        {
            RandomAccess.FlushToDisk(file);
            return;
        }

        while (Sync(file) != 0 && Marshal.GetLastPInvokeError() is not (Unsupported or ReadOnlyVolume))
        {
            if (Marshal.GetLastPInvokeError() != Interrupted)
            {
                throw LastError();
            }
        }
    }

    // Makes the names in a folder durable, on the file systems that have a way to.
    public static void SyncFolder(string folder)
    {
        if (!OperatingSystem.IsWindows())
        {
            using SafeFileHandle handle = OpenFolder(folder);
            _ = handle.IsInvalid ? 0 : Sync(handle);
        }
    }

    public static SafeFileHandle OpenFolder(string folder) =>
        new(Open(folder, OperatingSystem.IsLinux() ? 0x80000 : 0), ownsHandle: true); // read-only, and closed on exec

    public static IOException LastError() => new(Marshal.GetLastPInvokeErrorMessage(), Marshal.GetLastPInvokeError());

    [LibraryImport("libc", EntryPoint = "fsync", SetLastError = true)]
    private static partial int Sync(SafeFileHandle file);

    [LibraryImport("libc", EntryPoint = "open", StringMarshalling = StringMarshalling.Utf8, SetLastError = true)]
    private static partial int Open(string path, int flags);
}
