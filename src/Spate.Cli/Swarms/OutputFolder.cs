namespace Spate.Cli.Swarms;

internal static class OutputFolder
{
    /// <summary>Creates a folder and tries writing to it. The engine would find out only once a peer has sent the metadata.</summary>
    public static void Prepare(string folder)
    {
        if (folder is "")
        {
            throw CommandException.BadInput("--output is empty; the current folder is '.'.");
        }

        try
        {
            Directory.CreateDirectory(folder);
            string probe = Path.Combine(folder, $".spate-{Path.GetRandomFileName()}");
            File.OpenHandle(probe, FileMode.CreateNew, FileAccess.Write, FileShare.None, FileOptions.DeleteOnClose).Dispose();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            string cause = error is UnauthorizedAccessException ? "Permission denied." : error.Message;
            throw CommandException.Failed($"Cannot write to the folder {Path.GetFullPath(folder)}: {cause}");
        }
    }
}
