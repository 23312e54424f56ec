using Spate.Metadata;
using Spate.Server.Downloads;

namespace Spate.Server.Files;

/// <summary>A download's chosen files, for one request. Those that are whole come from the disk, and the rest from the swarm.</summary>
internal sealed class Content(Download download, Metainfo metainfo, IAsyncDisposable? reading) : IAsyncDisposable
{
    public DownloadRow Row => download.Row;

    public IEnumerable<MetainfoFile> Files => Row.ChosenIn(metainfo);

    /// <summary>A file that was not chosen is refused: reading it would fetch it, past the quota and the queue.</summary>
    public MetainfoFile Find(int index) => index < 0 || index >= metainfo.Files.Count ? throw RefusedException.NotFound("file")
        : Row.PriorityOf(index) == Priority.Skip ? throw RefusedException.Conflict("This file was not chosen for download.")
        : metainfo.Files[index];

    /// <summary>The chosen files in a folder and below it. A folder's path starts with the torrent's name; null means everything.</summary>
    public MetainfoFile[] Under(string? folder)
    {
        string prefix = string.IsNullOrEmpty(folder) ? "" : folder.Trim('/') + "/";
        MetainfoFile[] files = [.. Files.Where(file => file.Path.StartsWith(prefix, StringComparison.Ordinal))];
        return files.Length > 0 ? files : throw RefusedException.NotFound("folder");
    }

    /// <summary>Where the file is on the disk, or null while it arrives. Refuses if it is neither there nor on its way.</summary>
    public string? Locate(MetainfoFile file)
    {
        string location = download.LocationOf(file);
        bool isThere = new FileInfo(location) is { Exists: true } found && found.Length == file.Length;
        bool isWhole = Row.HasAllFiles || (download.Transfer.Torrent?.Files is { Count: > 0 } live && live[file.Index].IsComplete);
        return isWhole && isThere ? location
            : Row.HasAllFiles
                ? throw RefusedException.Conflict($"'{file.Name}' is gone from the disk, or has changed. A recheck fetches it again.")
            : reading is not null && (download.IsFetching || isWhole) ? null
            : throw RefusedException.Conflict($"'{file.Name}' has not arrived, and the download is not running.");
    }

    public Stream OpenRead(MetainfoFile file) => Locate(file) is { } location
        ? new FileStream(location, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0)
        : download.Transfer.Torrent?.Files[file.Index].OpenRead() ?? throw RefusedException.Conflict("The download has stopped.");

    /// <summary>Completes when the download is deleted. A transfer that is shared would otherwise go on serving its streams.</summary>
    public async Task WaitForRemovalAsync(CancellationToken cancellationToken)
    {
        for (Task changed = download.Changed.Next; Row.Removal is null; changed = download.Changed.Next)
        {
            await changed.WaitAsync(cancellationToken);
        }
    }

    public ValueTask DisposeAsync() => reading?.DisposeAsync() ?? ValueTask.CompletedTask;
}
