using Spate.Server.Disk;

namespace Spate.Server.Hosting;

/// <summary>Where everything is kept. While it is open, no other server can use it.</summary>
internal sealed class DataFolder : IDisposable
{
    private readonly FileStream _lock;

    public DataFolder(string root, string? downloads)
    {
        root = Path.GetFullPath(root);
        Downloads = Directory.CreateDirectory(Path.Combine(root, downloads ?? "downloads")).FullName;
        State = Path.Combine(root, "state");
        Folders.CreatePrivate(State);

        string lockFile = Path.Combine(State, "lock");
        try
        {
            _lock = new FileStream(lockFile, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
        }
        catch (IOException error) when (File.Exists(lockFile))
        {
            throw new IOException($"Cannot lock {root}. Is another Spate server using it?", error);
        }
    }

    /// <summary>Secrets and records, which only the server's own account can read.</summary>
    public string State { get; }

    public string Downloads { get; }

    public string Keys => Path.Combine(State, "keys");

    public string Engine => Path.Combine(State, "engine");

    /// <summary>Files on their way in, on the same volume as where they will stay.</summary>
    public string Uploads => Path.Combine(Downloads, ".uploads");

    public string ArchiveOf(Guid download) => Path.Combine(Downloads, ".archives", $"{download:N}.zip");

    public void Dispose() => _lock.Dispose();
}
