using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;
using Spate.Shared;

namespace Spate.Storage.Files;

/// <summary>What the base library lacks. Where a system lacks it too, each call falls back on something slower but right.</summary>
internal static unsafe partial class Native
{
    private static bool IsLinux64 => OperatingSystem.IsLinux() && Environment.Is64BitProcess;

    public static bool CanSyncVolumes => OperatingSystem.IsLinux();

    /// <summary>How many descriptors the process may have open.</summary>
    public static long DescriptorLimit()
    {
        nuint* limits = stackalloc nuint[2];
        bool known = !OperatingSystem.IsWindows() && GetLimit(OperatingSystem.IsLinux() ? 7 : 8, limits) == 0;
        return known ? (long)Math.Min(limits[0], int.MaxValue) : int.MaxValue;
    }

    /// <summary>Makes everything on a folder's volume durable.</summary>
    public static void SyncVolume(string folder)
    {
        using SafeFileHandle handle = DiskSync.OpenFolder(folder);
        if (handle.IsInvalid || SyncFileSystem(handle) != 0)
        {
            throw DiskSync.LastError();
        }
    }

    /// <summary>The runs of a file that may hold data. What lies between them reads as zeros.</summary>
    public static IEnumerable<(long Start, long End)> DataRuns(SafeFileHandle file)
    {
        const int SeekData = 3, SeekHole = 4, NoMoreData = 6;
        long length = RandomAccess.GetLength(file);
        for (long at = 0; at < length;)
        {
            long start = IsLinux64 ? Seek(file, at, SeekData) : -1;
            if (start < 0 && IsLinux64 && Marshal.GetLastPInvokeError() == NoMoreData)
            {
                yield break;
            }

            long end = start < 0 ? -1 : Seek(file, start, SeekHole);
            (start, at) = start >= at && end > start ? (start, end) : (at, length);
            yield return (start, at);
        }
    }

    /// <summary>Windows fills the gap before a write with zeros unless it is told not to.</summary>
    public static void MakeSparse(SafeFileHandle file)
    {
        const uint SetSparse = 0x900C4;
        uint returned;
        _ = OperatingSystem.IsWindows() ? DeviceIoControl(file, SetSparse, null, 0, null, 0, &returned, null) : 0;
    }

    /// <summary>Whether a path leads to a pipe, a socket or a device, which the base library takes for empty files.</summary>
    public static bool IsSpecialFile(string path)
    {
        const int WorkingFolder = -100, WantType = 1, ModeOffset = 28, TypeMask = 0xF000, Regular = 0x8000;
        byte* status = stackalloc byte[256];
        try
        {
            return OperatingSystem.IsLinux()
                && Status(WorkingFolder, path, 0, WantType, status) == 0
                && (*(ushort*)(status + ModeOffset) & TypeMask) != Regular;
        }
        catch (EntryPointNotFoundException)
        {
            return false;
        }
    }

    [LibraryImport("libc", EntryPoint = "syncfs", SetLastError = true)]
    private static partial int SyncFileSystem(SafeFileHandle file);

    [LibraryImport("libc", EntryPoint = "lseek", SetLastError = true)]
    private static partial long Seek(SafeFileHandle file, long offset, int whence);

    [LibraryImport("libc", EntryPoint = "getrlimit")]
    private static partial int GetLimit(int resource, nuint* limits);

    [LibraryImport("libc", EntryPoint = "statx", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Status(int folder, string path, int flags, uint mask, byte* status);

    [LibraryImport("kernel32")]
    private static partial int DeviceIoControl(
        SafeFileHandle file, uint code, void* input, uint inputSize, void* output, uint outputSize, uint* returned, void* overlapped);
}
