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

        var file = new FileInfo(path);
        try
        {
            if (file.DirectoryName is "/dev" or "/dev/fd")
            {
                using var device = new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
                write(device);
                return;
            }

            Replace(file.LinkTarget is null ? file.FullName : file.ResolveLinkTarget(returnFinalTarget: true)!.FullName, write);
        }
        catch (DirectoryNotFoundException)
        {
            throw CommandException.BadInput($"There is no folder to save '{path}' in.");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            string cause = error is UnauthorizedAccessException ? "Permission denied." : error.Message;
            throw CommandException.Failed($"Cannot write {file.FullName}: {cause}");
        }
    }

    private static void Replace(string target, Action<Stream> write)
    {
        string draft = Path.Join(Path.GetDirectoryName(target), $".spate-{Path.GetRandomFileName()}");
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write };
        if (!OperatingSystem.IsWindows() && File.Exists(target))
        {
            options.UnixCreateMode = File.GetUnixFileMode(target); // it may be private for a passkey's sake
        }

        try
        {
            using (var stream = new FileStream(draft, options))
            {
                write(stream);
                stream.Flush(flushToDisk: true);
            }

            File.Move(draft, target, overwrite: true);
        }
        finally
        {
            File.Delete(draft);
        }
    }
}
