using Spate.Shared;

namespace Spate.Server.Hosting;

internal static class DurableFile
{
    /// <summary>Writes a file that is either whole or absent after a crash.</summary>
    public static async Task WriteAsync(string path, Func<Stream, Task> write)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        try
        {
            await using (var file = new FileStream(DraftOf(path), FileMode.Create, FileAccess.Write, FileShare.None, 1 << 16))
            {
                if (!OperatingSystem.IsWindows() && File.Exists(path))
                {
                    File.SetUnixFileMode(file.SafeFileHandle, File.GetUnixFileMode(path)); // it may hold a password
                }

                await write(file);
                file.Flush(flushToDisk: true);
            }

            File.Move(DraftOf(path), path, overwrite: true);
            FolderSync.Sync(Path.GetDirectoryName(path)!);
        }
        finally
        {
            File.Delete(DraftOf(path));
        }
    }

    /// <summary>Deletes a file, and whatever a crash left of an attempt to write it.</summary>
    public static void Delete(string path)
    {
        if (Directory.Exists(Path.GetDirectoryName(path)))
        {
            File.Delete(path);
            File.Delete(DraftOf(path));
        }
    }

    private static string DraftOf(string path) => path + ".tmp";
}
