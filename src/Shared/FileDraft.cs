using System.Runtime.Versioning;

namespace Spate.Shared;

// A file's next content, written beside it. Until it is committed, a failure, a crash or a full disk leaves the old content.
internal sealed class FileDraft : IDisposable
{
    private readonly string _target;
    private readonly string _path;
    private readonly UnixFileMode? _mode;
    private readonly FileStream _file;
    private bool _isCommitted;

    // By default the draft has a name of its own, so that writers never meet. With a fixed one, what a crash left can be found.
    public FileDraft(string target, string? path = null)
    {
        _target = Path.GetFullPath(target);
        _path = path ?? Path.Join(Path.GetDirectoryName(_target), $".spate-{Guid.NewGuid():N}.tmp");
        var options = new FileStreamOptions
        {
            Mode = FileMode.Create,
            Access = FileAccess.Write,
            Share = FileShare.None,
            BufferSize = 64 << 10,
        };
        if (!OperatingSystem.IsWindows() && File.Exists(_target))
        {
            _mode = File.GetUnixFileMode(_target); // it may be private, for a password or a passkey
            options.UnixCreateMode = _mode | UnixFileMode.UserWrite;
        }

        _file = new FileStream(_path, options);
    }

    public Stream Content => _file;

    // What to replace for a path that a user gave: the file that a link leads to. Null for a device, which must be written to.
    public static string? TargetOf(string path) => new FileInfo(path) switch
    {
        { DirectoryName: "/dev" or "/dev/fd" } => null,
        { LinkTarget: null } file => file.FullName,
        var link => link.ResolveLinkTarget(returnFinalTarget: true)!.FullName,
    };

    public void Commit()
    {
        if (!OperatingSystem.IsWindows() && _mode is { } mode)
        {
            KeepMode(mode);
        }

        _file.Flush();
        DiskSync.SyncFile(_file.SafeFileHandle);
        _file.Dispose();
        File.Move(_path, _target, overwrite: true);
        _isCommitted = true;
        DiskSync.SyncFolder(Path.GetDirectoryName(_target)!);
    }

    public void Dispose()
    {
        if (!_isCommitted)
        {
            // On a full disk, closing fails as the write did.
            TidyUp(_file.Dispose);
            TidyUp(() => File.Delete(_path));
        }
    }

    // The umask may have narrowed it. Not every file system has modes.
    [UnsupportedOSPlatform("windows")]
    private void KeepMode(UnixFileMode mode) => TidyUp(() => File.SetUnixFileMode(_file.SafeFileHandle, mode));

    private static void TidyUp(Action step)
    {
        try
        {
            step();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // This must not hide the outcome of the write itself.
        }
    }
}
