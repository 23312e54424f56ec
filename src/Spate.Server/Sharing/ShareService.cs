using Microsoft.EntityFrameworkCore;
using Spate.Server.Accounts;
using Spate.Server.Concurrency;
using Spate.Server.Data;
using Spate.Server.Downloads;
using Spate.Server.Security;

namespace Spate.Server.Sharing;

internal sealed class ShareService(Database database, IDownloadService downloads, TimeProvider time)
{
    private static readonly TimeSpan PlayerLinkLife = TimeSpan.FromDays(2);

    private readonly Signal _revoked = new();

    public Task<ShareView> CreateAsync(Caller caller, Guid download, ShareRequest request, CancellationToken cancellationToken = default) =>
        AddAsync(caller, download, request, isForPlayer: false, cancellationToken);

    /// <summary>
    /// A link for an outside player, which cannot sign in. It has at least a day left, and is the same from one call to the next.
    /// </summary>
    public async Task<ShareView> ForPlayerAsync(
        Caller caller, Guid download, int? file = null, string? folder = null, CancellationToken cancellationToken = default)
    {
        DateTimeOffset tomorrow = time.GetUtcNow() + (PlayerLinkLife / 2);
        return (await ListAsync(caller, download, cancellationToken))
            .FirstOrDefault(link => link.IsForPlayer && link.File == file && link.Folder == Tidy(folder) && link.ExpiresAt > tomorrow)
            ?? await AddAsync(
                caller, download, new ShareRequest(file, folder, PlayerLinkLife.TotalHours), isForPlayer: true, cancellationToken);
    }

    /// <summary>The caller's links that still work, of one download or of all.</summary>
    public async Task<IReadOnlyList<ShareView>> ListAsync(
        Caller caller, Guid? download = null, CancellationToken cancellationToken = default)
    {
        DateTimeOffset now = time.GetUtcNow();
        await using SpateDb db = database.Open();
        List<ShareLink> links = await db.Set<ShareLink>().AsNoTracking()
            .Where(link => link.OwnerId == caller.Id && link.ExpiresAt > now && (download == null || link.DownloadId == download))
            .OrderByDescending(link => link.CreatedAt).ToListAsync(cancellationToken);
        return [.. links.Select(link => link.ToView())];
    }

    public async Task RevokeAsync(Caller caller, Guid id, CancellationToken cancellationToken = default)
    {
        await database.DeleteAsync<ShareLink>("link", link => link.Id == id && link.OwnerId == caller.Id, cancellationToken);
        _revoked.Raise();
    }

    /// <summary>Completes when the link is revoked. A response that began before it expired may run to its end.</summary>
    public async Task WaitForRevocationAsync(Guid id, CancellationToken cancellationToken)
    {
        while (true)
        {
            Task next = _revoked.Next;
            await using (SpateDb db = database.Open())
            {
                if (!await db.Set<ShareLink>().AnyAsync(link => link.Id == id, cancellationToken))
                {
                    return;
                }
            }

            await next.WaitAsync(cancellationToken);
        }
    }

    public async Task<ShareLink> FindAsync(string token, CancellationToken cancellationToken)
    {
        DateTimeOffset now = time.GetUtcNow();
        await using SpateDb db = database.Open();
        return await db.Set<ShareLink>().AsNoTracking()
            .SingleOrDefaultAsync(link => link.Token == token && link.ExpiresAt > now, cancellationToken)
            ?? throw new RefusedException(StatusCodes.Status404NotFound, "This link has expired or was revoked.");
    }

    private static string? Tidy(string? folder) => folder?.Trim('/') is { Length: > 0 } path ? path : null;

    private static string NameOf(DownloadSnapshot download, int? index, string? folder)
    {
        IEnumerable<FileSnapshot> chosen = download.Files!.Where(file => file.Priority != Priority.Skip);
        string path = (index, folder) switch
        {
            (null, null) => download.Name,
            (_, null) => chosen.FirstOrDefault(file => file.Index == index)?.Path ?? throw RefusedException.NotFound("file"),
            (null, _) => chosen.Any(file => file.Path.StartsWith(folder + "/", StringComparison.Ordinal))
                ? folder
                : throw RefusedException.NotFound("folder"),
            _ => throw RefusedException.Invalid("Share a file or a folder, not both."),
        };
        return path[(path.LastIndexOf('/') + 1)..];
    }

    private async Task<ShareView> AddAsync(
        Caller caller, Guid id, ShareRequest request, bool isForPlayer, CancellationToken cancellationToken)
    {
        DownloadSnapshot download = await downloads.GetAsync(caller, id, cancellationToken);
        DateTimeOffset now = time.GetUtcNow();
        var link = new ShareLink
        {
            OwnerId = caller.Id,
            DownloadId = id,
            Token = Secrets.New(),
            Name = NameOf(download, request.File, Tidy(request.Folder)),
            File = request.File,
            Folder = Tidy(request.Folder),
            IsForPlayer = isForPlayer,
            CreatedAt = now,
            ExpiresAt = request.Hours > 0 && request.Hours <= ServerLimits.LongestTime.TotalHours
                ? now.AddHours(request.Hours)
                : throw RefusedException.Invalid("A link lasts for more than no time, and at most ten years."),
        };
        await database.WriteAsync(async db =>
        {
            IQueryable<ShareLink> own = db.Set<ShareLink>().Where(other => other.OwnerId == caller.Id);
            await own.Where(other => other.ExpiresAt <= now).ExecuteDeleteAsync(cancellationToken);
            db.Add(await own.CountAsync(cancellationToken) < ServerLimits.SharesPerMember
                ? link
                : throw RefusedException.Conflict($"You have {ServerLimits.SharesPerMember} links. Revoke one first."));
        }, cancellationToken);
        return link.ToView();
    }
}
