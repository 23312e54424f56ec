using Spate.Storage;

namespace Spate.Server.Disk;

/// <summary>A disk at one moment.</summary>
internal sealed record Volume(string Name, long Free, long Size)
{
    /// <summary>The volume that holds a path, or that will once the path exists.</summary>
    public static Volume Of(string path)
    {
        var existing = new DirectoryInfo(path);
        while (existing is { Exists: false, Parent: { } parent })
        {
            existing = parent;
        }

        string full = existing.FullName + Path.DirectorySeparatorChar;
        string? mount = Directory.GetLogicalDrives()
            .Where(mount =>
                full.StartsWith(mount.TrimEnd(Path.DirectorySeparatorChar) + Path.DirectorySeparatorChar, StringComparison.Ordinal))
            .MaxBy(mount => mount.Length);
        try
        {
            var drive = new DriveInfo(existing.FullName);
            return new Volume(mount ?? drive.Name, drive.AvailableFreeSpace, drive.TotalSize);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            // Some network shares do not say. Their downloads start, and pause if the share fills.
            return new Volume(mount ?? path, long.MaxValue / 2, 0);
        }
    }

    // ENOSPC and EDQUOT, or their Windows counterparts.
    public static bool IsFull(Exception error) =>
        error is DiskFullException or RefusedException { Status: StatusCodes.Status507InsufficientStorage }
        || (error is IOException && IsFullCode(error.HResult));

    private static bool IsFullCode(int code) =>
        OperatingSystem.IsWindows() ? (code & 0xFFFF) is 0x27 or 0x70 : code == 28 || code == (OperatingSystem.IsLinux() ? 122 : 69);
}
