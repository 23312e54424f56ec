using Microsoft.EntityFrameworkCore;
using Spate.Metadata;
using Spate.Server.Accounts;
using Spate.Server.Data;
using Spate.Server.Downloads;
using Spate.Server.Hosting;
using Spate.Server.Settings;

namespace Spate.Server.Automation.Watching;

/// <param name="Path">Where the caller's files go; null while nothing is watched.</param>
/// <param name="Problems">What could not be read or added.</param>
internal sealed record WatchView(string? Path, IReadOnlyList<WatchProblem> Problems);

internal sealed record WatchProblem(string File, string Reason);

/// <summary>
/// Adds the torrents that appear in a folder: the first admin's at its top, and each member's in a folder of their name.
/// It looks rather than listens, because network shares and container mounts send no events.
/// </summary>
internal sealed class WatchFolder(
    SettingsService settings, ServerOptions options, Database database, IDownloadService downloads, TimeProvider time,
    ILogger<WatchFolder> logger)
    : BackgroundService
{
    private static readonly TimeSpan LookInterval = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan RetryWait = TimeSpan.FromMinutes(1);

    private Dictionary<WatchedFile, Progress> _files = [];
    private (Guid Owner, WatchProblem Problem)[] _problems = [];

    private string? Root =>
        settings.Current.WatchFolder is { } folder ? Path.GetFullPath(folder, Path.GetFullPath(options.DataDirectory)) : null;

    public async Task<WatchView> ViewAsync(Caller caller, CancellationToken cancellationToken = default)
    {
        if (Root is not { } root)
        {
            return new WatchView(null, []);
        }

        bool ownsTop = (await MembersAsync(cancellationToken)).Find(member => member.IsAdmin)?.Id == caller.Id;
        return new WatchView(
            ownsTop ? root : Path.Combine(root, caller.Name),
            [.. _problems.Where(entry => entry.Owner == caller.Id).Select(entry => entry.Problem)]);
    }

    /// <summary>A file is read once it has stayed the same from one look to the next.</summary>
    public async Task LookAsync(CancellationToken cancellationToken)
    {
        var files = new Dictionary<WatchedFile, Progress>();
        var problems = new List<(Guid, WatchProblem)>();
        List<Caller> members = Root is null ? [] : await MembersAsync(cancellationToken);
        foreach (WatchedFile file in List(members, problems).OrderBy(file => file.WrittenAt))
        {
            Progress progress = files[file] = _files.GetValueOrDefault(file) ?? new Progress();
            if (_files.ContainsKey(file) && progress.DueAt <= time.GetUtcNow())
            {
                await TakeAsync(members.First(member => member.Id == file.OwnerId), file, progress, cancellationToken);
            }

            if (progress.Problem is { } reason)
            {
                problems.Add((file.OwnerId, new WatchProblem(Path.GetFileName(file.Path), reason)));
            }
        }

        (_files, _problems) = (files, [.. problems]);
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        while (true)
        {
            await Task.Delay(LookInterval, time, stoppingToken);
            await logger.TryAsync("look into the watch folder", () => LookAsync(stoppingToken), stoppingToken);
        }
    }

    private async Task<List<Caller>> MembersAsync(CancellationToken cancellationToken)
    {
        await using SpateDb db = database.Open();
        return await db.Users.OrderBy(user => user.CreatedAt).Select(user => new Caller(user.Id, user.UserName!, user.IsAdmin))
            .ToListAsync(cancellationToken);
    }

    private List<WatchedFile> List(List<Caller> members, List<(Guid, WatchProblem)> problems)
    {
        var files = new List<WatchedFile>();
        if (Root is { } root && members.Find(member => member.IsAdmin) is { } admin)
        {
            Try(admin, root, () =>
            {
                DirectoryInfo top = Directory.CreateDirectory(root);
                files.AddRange(WatchedFile.In(top, admin.Id));
                ILookup<string, DirectoryInfo> folders = WatchedFile.FoldersIn(top).ToLookup(folder => Passwords.Normalize(folder.Name));
                foreach (Caller member in members)
                {
                    Try(member, member.Name, () =>
                    {
                        IEnumerable<DirectoryInfo> own = folders[Passwords.Normalize(member.Name)];
                        files.AddRange(own.SelectMany(folder => WatchedFile.In(folder, member.Id)));
                        if (member != admin && !own.Any())
                        {
                            top.CreateSubdirectory(member.Name);
                        }
                    });
                }
            });
        }

        return files;

        void Try(Caller owner, string folder, Action list)
        {
            try
            {
                list();
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                problems.Add((owner.Id, new WatchProblem(folder, error.Message)));
            }
        }
    }

    /// <summary>A file that fails is left as it is: it may be half written, and is read again when it changes.</summary>
    private async Task TakeAsync(Caller owner, WatchedFile file, Progress progress, CancellationToken cancellationToken)
    {
        (progress.DueAt, progress.Problem) = (time.GetUtcNow() + RetryWait, null);
        try
        {
            progress.Left ??= [.. await file.ReadAsync(cancellationToken)];
            foreach (AddRequest request in progress.Left.ToArray())
            {
                try
                {
                    await downloads.AddAsync(owner, request, cancellationToken);
                    progress.Left.Remove(request);
                }
                catch (RefusedException refused)
                {
                    progress.Problem ??= refused.Message;
                }
            }

            if (progress.Left.Count == 0)
            {
                file.MarkAsAdded();
            }
        }
        catch (InvalidTorrentException error)
        {
            (progress.DueAt, progress.Problem) = (DateTimeOffset.MaxValue, error.Message);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            progress.Problem = error.Message;
        }
    }

    private sealed class Progress
    {
        public DateTimeOffset DueAt { get; set; }

        /// <summary>What it holds and has not been added, so that a retry repeats nothing. Null until it has been read.</summary>
        public List<AddRequest>? Left { get; set; }

        public string? Problem { get; set; }
    }
}
