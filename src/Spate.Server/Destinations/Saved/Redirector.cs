using Spate.Server.Accounts;
using Spate.Server.Concurrency;
using Spate.Server.Downloads;
using Spate.Server.Downloads.Running;

namespace Spate.Server.Destinations.Saved;

/// <summary>Changes where a download goes after it has been added.</summary>
internal sealed class Redirector(
    DestinationService destinations, DownloadRegistry registry, DownloadStore store, DownloadRunner runner, Snapshots snapshots)
{
    /// <summary>One that is done is sent at once. With no destination, one that is being sent stops, and is done.</summary>
    public async Task<DownloadSnapshot> SendAsync(
        Caller caller, Guid id, string? destination, CancellationToken cancellationToken = default)
    {
        using Gate.Holder held = await registry.Get(caller.Id, id).Commands.EnterAsync(cancellationToken);
        Download download = registry.Get(caller.Id, id);
        string? name = destination is null ? null : (await destinations.FindAsync(caller.Id, destination, cancellationToken)).Name;

        // An earlier stage need not stop for this.
        bool isEarly = false;
        await store.UpdateAsync(download, row => (isEarly = row.Stage < DownloadState.Uploading) ? row with { Destination = name } : row);
        if (!isEarly)
        {
            await Task.Run(() => runner.RestartAsync(download, () => store.UpdateAsync(download, Redirected)), CancellationToken.None);
        }

        return snapshots.Of(download);

        DownloadRow Redirected(DownloadRow row) => row.HasLocalCopy
            ? row with { Destination = name, Halt = null, Reason = null, Stage = name is null ? row.Stage : DownloadState.Uploading }
            : throw RefusedException.Conflict("The files are no longer on this server. A recheck fetches them again.");
    }
}
