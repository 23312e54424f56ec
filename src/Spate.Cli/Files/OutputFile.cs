using Spate.Shared;

namespace Spate.Cli;

/// <summary>Writes the file of an <c>--output</c> so that a failure leaves what was there, which may be the command's own input.</summary>
internal static class OutputFile
{
    public static void Write(string path, Action<Stream> write)
    {
        if (path is "" || Directory.Exists(path))
        {
            throw CommandException.BadInput($"'{path}' is not the name of a file.");
        }

        try
        {
            if (FileDraft.TargetOf(path) is { } target)
            {
                using var draft = new FileDraft(target);
                write(draft.Content);
                draft.Commit();
            }
            else
            {
                using var device = new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
                write(device);
            }
        }
        catch (DirectoryNotFoundException)
        {
            throw CommandException.BadInput($"There is no folder to save '{path}' in.");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            string cause = error is UnauthorizedAccessException ? "Permission denied." : error.Message;
            throw CommandException.Failed($"Cannot write {Path.GetFullPath(path)}: {cause}");
        }
    }
}
