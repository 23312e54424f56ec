using System.Runtime.Versioning;
using Microsoft.Win32.SafeHandles;
using Spate.Shared;
using Spate.Storage.Files;

namespace Spate.Storage;

/// <summary>Replaces a small file so that a crash or a full disk leaves either the old content or the new.</summary>
internal static class AtomicFile
{
    public static Task WriteAsync(string path, ReadOnlyMemory<byte> content, CancellationToken cancellationToken) =>
        Task.Run(() => Write(path, content.Span), cancellationToken);

    public static void Write(string path, ReadOnlySpan<byte> content)
    {
        string folder = Path.GetDirectoryName(Path.GetFullPath(path))!;
        string temporary = Path.Join(folder, $".spate-{Guid.NewGuid():N}.tmp");
        try
        {
            Directory.CreateDirectory(folder);
            using (SafeFileHandle file = File.OpenHandle(temporary, FileMode.CreateNew, FileAccess.Write))
            {
                if (!OperatingSystem.IsWindows() && File.Exists(path))
                {
                    KeepMode(path, file);
                }

                RandomAccess.Write(file, content, 0);
                Native.SyncFile(file);
            }

            File.Move(temporary, path, overwrite: true);
            FolderSync.Sync(folder);
        }
        catch (Exception error) when (DiskErrors.IsFromDisk(error))
        {
            DiskErrors.Ignore(() => File.Delete(temporary));
            throw DiskErrors.Explain(error, "write", path);
        }
    }

    // A torrent with a passkey may have been made private. Not every file system has modes.
    [UnsupportedOSPlatform("windows")]
    private static void KeepMode(string path, SafeFileHandle file) =>
        DiskErrors.Ignore(() => File.SetUnixFileMode(file, File.GetUnixFileMode(path)));
}
