namespace Spate.Storage.Files;

/// <summary>Turns the file system's failures into one kind of exception, with a message that says what went wrong where.</summary>
internal static class DiskErrors
{
    public static bool IsFromDisk(Exception error) => error is IOException or UnauthorizedAccessException;

    public static bool IsAbsence(Exception error) => error is FileNotFoundException or DirectoryNotFoundException;

    public static IOException Explain(Exception error, string verb, string path) => error switch
    {
        DiskFullException or ExplainedException => (IOException)error,
        IOException when IsFull(error.HResult) => Full(path, error),
        UnauthorizedAccessException => new ExplainedException($"Cannot {verb} '{path}': permission denied.", error),
        _ => new ExplainedException($"Cannot {verb} '{path}': {error.Message}", error),
    };

    public static DiskFullException Full(string path, Exception cause) => new(VolumeOf(path), cause);

    /// <summary>A failed preallocation comes without an error number, so this is how to tell its cause.</summary>
    public static long FreeSpaceAt(string path) => new DriveInfo(VolumeOf(path)).AvailableFreeSpace;

    /// <summary>For tidying up, where a failure must not hide the outcome of the work itself.</summary>
    public static void Ignore(Action action)
    {
        try
        {
            action();
        }
        catch (Exception error) when (IsFromDisk(error))
        {
        }
    }

    // ENOSPC and EDQUOT, or their Windows counterparts.
    private static bool IsFull(int code) =>
        OperatingSystem.IsWindows() ? (code & 0xFFFF) is 0x27 or 0x70 : code == 28 || code == (OperatingSystem.IsLinux() ? 122 : 69);

    private static string VolumeOf(string path)
    {
        path = Path.GetFullPath(path);
        string[] mounts = [];
        Ignore(() => mounts = Directory.GetLogicalDrives());
        return mounts.Where(mount => Folders.Contains(mount, path)).MaxBy(mount => mount.Length) ?? Path.GetPathRoot(path)!;
    }

    private sealed class ExplainedException(string message, Exception cause) : IOException(message, cause);
}
