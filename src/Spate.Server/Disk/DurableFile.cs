using Spate.Shared;

namespace Spate.Server.Disk;

internal static class DurableFile
{
    /// <summary>Writes a file that is either whole or absent after a crash.</summary>
    public static async Task WriteAsync(string path, Func<Stream, Task> write)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        using var draft = new FileDraft(path, DraftOf(path));
        await write(draft.Content);
        draft.Commit();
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
