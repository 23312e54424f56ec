using System.Runtime.InteropServices;

namespace Spate.Cli;

internal static partial class NativeHeap
{
    /// <summary>
    /// glibc gives threads up to eight heaps a core, and each keeps what it once held. As pool threads come and go, a server that
    /// needs 10 MiB of them slowly comes to hold several times that.
    /// </summary>
    public static void KeepCompact()
    {
        const int MostArenas = -8;
        try
        {
            _ = OperatingSystem.IsLinux() && Environment.GetEnvironmentVariable("MALLOC_ARENA_MAX") is null ? SetOption(MostArenas, 2) : 0;
        }
        catch (EntryPointNotFoundException)
        {
            // musl has one heap, and no such option.
        }
    }

    [LibraryImport("libc", EntryPoint = "mallopt")]
    private static partial int SetOption(int option, int value);
}
