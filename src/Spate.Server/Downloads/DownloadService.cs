using Spate.Server.Accounts;
using Spate.Server.Concurrency;
using Spate.Server.Downloads.Adding;
using Spate.Server.Downloads.Running;

namespace Spate.Server.Downloads;

/// <summary>The downloads of this one process. It finds the caller's own, and hands the work on.</summary>
internal sealed class DownloadService(
    DownloadRegistry registry,
    DownloadIntake intake,
    UploadIntake uploads,
    DownloadLister lister,
    DownloadInspector inspector,
    DownloadControl control,
    FileSelection selection,
    TrackerEditor trackers,
    DownloadRemover remover,
    StoredTorrents torrents,
    Snapshots snapshots,
    ChangeFeed feed) : IDownloadService
{
    public Task<AddResult> AddAsync(Caller caller, AddRequest request, CancellationToken cancellationToken) =>
        ResultOfAsync(() => intake.AddAsync(caller, request, cancellationToken));

    public Task<AddResult> SeedAsync(Caller caller, SeedRequest request, CancellationToken cancellationToken) =>
        ResultOfAsync(() => uploads.SeedAsync(caller, request, cancellationToken));

    public Task<DownloadPage> ListAsync(Caller caller, DownloadQuery query, CancellationToken cancellationToken) =>
        Task.FromResult(lister.List(caller.Id, query));

    public Task<DownloadTotals> GetTotalsAsync(Caller caller, CancellationToken cancellationToken) =>
        Task.FromResult(lister.Totals(caller.Id));

    public async Task<DownloadSnapshot> GetAsync(Caller caller, Guid id, CancellationToken cancellationToken) =>
        await inspector.WithFilesAsync(registry.Get(caller.Id, id), cancellationToken);

    public async Task<DownloadDetail> GetDetailAsync(Caller caller, Guid id, CancellationToken cancellationToken) =>
        await inspector.DetailAsync(registry.Get(caller.Id, id), cancellationToken);

    public async Task<byte[]> GetTorrentAsync(Caller caller, Guid id, CancellationToken cancellationToken) =>
        (await torrents.GetAsync(registry.Get(caller.Id, id), cancellationToken)).ToBytes();

    public Task<DownloadSnapshot> PauseAsync(Caller caller, Guid id, CancellationToken cancellationToken) =>
        CommandAsync(caller, id, control.PauseAsync, cancellationToken);

    public Task<DownloadSnapshot> ResumeAsync(Caller caller, Guid id, CancellationToken cancellationToken) =>
        CommandAsync(caller, id, control.ResumeAsync, cancellationToken);

    public Task<DownloadSnapshot> RecheckAsync(Caller caller, Guid id, CancellationToken cancellationToken) =>
        CommandAsync(caller, id, control.RecheckAsync, cancellationToken);

    public Task<DownloadSnapshot> MoveAsync(Caller caller, Guid id, QueueMove move, CancellationToken cancellationToken) =>
        CommandAsync(caller, id, download => control.MoveAsync(download, move), cancellationToken);

    public Task<DownloadSnapshot> ChooseAsync(
        Caller caller, Guid id, IReadOnlyCollection<int> files, CancellationToken cancellationToken) =>
        CommandAsync(caller, id, download => selection.ChooseAsync(download, files), cancellationToken);

    public Task<DownloadSnapshot> SetPrioritiesAsync(
        Caller caller, Guid id, IReadOnlyDictionary<int, Priority> priorities, CancellationToken cancellationToken) =>
        CommandAsync(caller, id, download => selection.SetPrioritiesAsync(download, priorities), cancellationToken);

    public Task<DownloadSnapshot> EditAsync(Caller caller, Guid id, DownloadEdit edit, CancellationToken cancellationToken) =>
        CommandAsync(caller, id, download => control.EditAsync(download, edit), cancellationToken);

    public Task ReplaceTrackersAsync(
        Caller caller, Guid id, IReadOnlyCollection<string> old, string? replacement, CancellationToken cancellationToken) =>
        CommandAsync(caller, id, download => trackers.ReplaceAsync(download, caller.IsAdmin, old, replacement), cancellationToken);

    public Task ReannounceAsync(Caller caller, Guid id, CancellationToken cancellationToken) =>
        CommandAsync(caller, id, DownloadControl.ReannounceAsync, cancellationToken);

    public Task RemoveAsync(Caller caller, Guid id, bool keepFiles, CancellationToken cancellationToken) =>
        CommandAsync(
            caller, id, download => remover.RemoveAsync(download, keepFiles ? Removal.KeepFiles : Removal.WithFiles), cancellationToken);

    public IAsyncEnumerable<DownloadChange> WatchAsync(Caller caller, CancellationToken cancellationToken) =>
        feed.WatchAsync(caller.Id, cancellationToken);

    /// <summary>A command that has begun is carried through, whether or not its caller waits.</summary>
    private async Task<DownloadSnapshot> CommandAsync(
        Caller caller, Guid id, Func<Download, Task> command, CancellationToken cancellationToken)
    {
        using Gate.Holder held = await registry.Get(caller.Id, id).Commands.EnterAsync(cancellationToken);
        Download download = registry.Get(caller.Id, id); // the command before may have removed it
        await Task.Run(() => command(download), CancellationToken.None);
        return snapshots.Of(download);
    }

    private async Task<AddResult> ResultOfAsync(Func<Task<(Download Download, bool IsNew)>> add)
    {
        (Download download, bool isNew) = await Task.Run(add); // off the calling page's own thread
        return new AddResult(await inspector.WithFilesAsync(download, CancellationToken.None), isNew);
    }
}
