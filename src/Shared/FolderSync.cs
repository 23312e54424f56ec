using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Spate.Shared;

// The base library cannot open a folder, and a rename is not durable until its folder is synced.
internal static partial class FolderSync
{
    // Makes the names in a folder durable, on the file systems that have a way to.
    public static void Sync(string folder)
    {
        if (!OperatingSystem.IsWindows())
        {
            using SafeFileHandle handle = Open(folder);
            _ = handle.IsInvalid ? 0 : Sync(handle);
        }
    }

    public static SafeFileHandle Open(string folder) =>
        new(Open(folder, OperatingSystem.IsLinux() ? 0x80000 : 0), ownsHandle: true); // read-only, and closed on exec

    [LibraryImport("libc", EntryPoint = "fsync", SetLastError = true)]
    public static partial int Sync(SafeFileHandle file);

    [LibraryImport("libc", EntryPoint = "open", StringMarshalling = StringMarshalling.Utf8, SetLastError = true)]
    private static partial int Open(string path, int flags);
}
