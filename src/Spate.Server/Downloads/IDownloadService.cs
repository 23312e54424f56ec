using Spate.Server.Accounts;

namespace Spate.Server.Downloads;

/// <summary>
/// The one way to downloads, for pages and APIs alike. Each is addressed by caller and id, and is seen only as a snapshot.
/// Whatever cannot be done throws <see cref="RefusedException"/>; someone else's download is not found.
/// </summary>
internal interface IDownloadService
{
    /// <summary>Adds a torrent. If the caller has it already, its new trackers and peers are taken in.</summary>
    Task<AddResult> AddAsync(Caller caller, AddRequest request, CancellationToken cancellationToken = default);

    /// <summary>Stores the files, makes a torrent of them and seeds it, with no limit and no expiry.</summary>
    Task<AddResult> SeedAsync(Caller caller, SeedRequest request, CancellationToken cancellationToken = default);

    Task<DownloadPage> ListAsync(Caller caller, DownloadQuery query, CancellationToken cancellationToken = default);

    Task<DownloadTotals> GetTotalsAsync(Caller caller, CancellationToken cancellationToken = default);

    /// <summary>The download with its files.</summary>
    Task<DownloadSnapshot> GetAsync(Caller caller, Guid id, CancellationToken cancellationToken = default);

    Task<DownloadDetail> GetDetailAsync(Caller caller, Guid id, CancellationToken cancellationToken = default);

    /// <summary>Its .torrent file.</summary>
    Task<byte[]> GetTorrentAsync(Caller caller, Guid id, CancellationToken cancellationToken = default);

    /// <summary>Stops it in any stage. One that is done stays done, and stops seeding.</summary>
    Task<DownloadSnapshot> PauseAsync(Caller caller, Guid id, CancellationToken cancellationToken = default);

    /// <summary>Carries on after a pause, and retries after a failure. One that is done seeds again, past its limits if need be.</summary>
    Task<DownloadSnapshot> ResumeAsync(Caller caller, Guid id, CancellationToken cancellationToken = default);

    /// <summary>Checks the files on disk, and fetches whatever is damaged or gone.</summary>
    Task<DownloadSnapshot> RecheckAsync(Caller caller, Guid id, CancellationToken cancellationToken = default);

    /// <summary>Moves it among the caller's own unfinished downloads.</summary>
    Task<DownloadSnapshot> MoveAsync(Caller caller, Guid id, QueueMove move, CancellationToken cancellationToken = default);

    /// <summary>Fetches these files and no others. This is what ends <see cref="DownloadState.Choosing"/>.</summary>
    Task<DownloadSnapshot> ChooseAsync(
        Caller caller, Guid id, IReadOnlyCollection<int> files, CancellationToken cancellationToken = default);

    /// <summary>Sets the priorities of some files, by index. A download that is done starts again if it gains a file.</summary>
    Task<DownloadSnapshot> SetPrioritiesAsync(
        Caller caller, Guid id, IReadOnlyDictionary<int, Priority> priorities, CancellationToken cancellationToken = default);

    Task<DownloadSnapshot> EditAsync(Caller caller, Guid id, DownloadEdit edit, CancellationToken cancellationToken = default);

    /// <summary>Puts one tracker in the place of others, or with null removes them.</summary>
    Task ReplaceTrackersAsync(
        Caller caller, Guid id, IReadOnlyCollection<string> old, string? replacement, CancellationToken cancellationToken = default);

    /// <summary>Asks its trackers for peers as soon as they allow, if it runs.</summary>
    Task ReannounceAsync(Caller caller, Guid id, CancellationToken cancellationToken = default);

    /// <summary>Cancels and deletes it. Its files go too, unless they are to be kept or someone else has the same torrent.</summary>
    Task RemoveAsync(Caller caller, Guid id, bool keepFiles = false, CancellationToken cancellationToken = default);

    /// <summary>The caller's changes from the moment of this call. A slow reader gets only the latest progress of each state.</summary>
    IAsyncEnumerable<DownloadChange> WatchAsync(Caller caller, CancellationToken cancellationToken);
}
