using Microsoft.EntityFrameworkCore;
using Spate.Server.Data;
using Spate.Server.Downloads;
using Spate.Server.Security;

namespace Spate.Server.Accounts;

/// <summary>Accounts, as their owners and admins see them.</summary>
internal sealed class MemberService(Database database, IDownloadService downloads, Sessions sessions)
{
    public static long? CheckQuota(long? quota) => quota < 0 ? throw RefusedException.Invalid("A quota cannot be negative.") : quota;

    public async Task<MemberView> GetOwnAsync(Caller caller, CancellationToken cancellationToken = default) =>
        await ViewAsync(await FindAsync(caller.Id, cancellationToken), cancellationToken);

    /// <summary>For work that is done on a member's behalf while they are away; null if they are gone.</summary>
    public async Task<Caller?> FindCallerAsync(Guid id, CancellationToken cancellationToken = default)
    {
        await using SpateDb db = database.Open();
        return (await db.Users.FindAsync([id], cancellationToken))?.ToCaller();
    }

    public async Task<IReadOnlyList<MemberView>> ListAsync(Caller caller, CancellationToken cancellationToken = default)
    {
        caller.RequireAdmin();
        await using SpateDb db = database.Open();
        List<User> users = await db.Users.OrderBy(user => user.NormalizedUserName).ToListAsync(cancellationToken);
        return await Task.WhenAll(users.Select(user => ViewAsync(user, cancellationToken)));
    }

    public async Task<MemberView> UpdateAsync(
        Caller caller, Guid id, bool isAdmin, long? quota, CancellationToken cancellationToken = default)
    {
        caller.RequireAdmin();
        if (id == caller.Id && !isAdmin)
        {
            throw RefusedException.Conflict("Only another admin can take your role away.");
        }

        await database.WriteAsync(async db =>
        {
            User user = await db.Users.FindAsync([id], cancellationToken) ?? throw RefusedException.NotFound("member");
            user.SecurityStamp = user.IsAdmin == isAdmin ? user.SecurityStamp : Secrets.New(); // a login carries the role
            (user.IsAdmin, user.Quota) = (isAdmin, CheckQuota(quota));
        }, cancellationToken);
        sessions.Interrupt(id);
        return await ViewAsync(await FindAsync(id, cancellationToken), cancellationToken);
    }

    /// <summary>Deletes an account with its downloads and their files.</summary>
    public async Task RemoveAsync(Caller caller, Guid id, CancellationToken cancellationToken = default)
    {
        caller.RequireAdmin();
        Caller member = id != caller.Id
            ? (await FindAsync(id, cancellationToken)).ToCaller()
            : throw RefusedException.Conflict("Only another admin can remove your account.");

        // First shut them out, so that they add nothing meanwhile.
        await database.WriteAsync(async db =>
        {
            await db.Set<ApiToken>().Where(token => token.OwnerId == id).ExecuteDeleteAsync(cancellationToken);
            await db.Users.Where(user => user.Id == id).ExecuteUpdateAsync(
                set => set.SetProperty(user => user.SecurityStamp, Secrets.New()).SetProperty(user => user.PasswordHash, (string?)null),
                cancellationToken);
        }, cancellationToken);
        sessions.Interrupt(id);

        foreach (DownloadSnapshot download in (await downloads.ListAsync(member, DownloadQuery.Everything, CancellationToken.None)).Items)
        {
            await downloads.RemoveAsync(member, download.Id, keepFiles: false, CancellationToken.None);
        }

        await database.DeleteAsync<User>("member", user => user.Id == id, CancellationToken.None);
    }

    private async Task<User> FindAsync(Guid id, CancellationToken cancellationToken)
    {
        await using SpateDb db = database.Open();
        return await db.Users.FindAsync([id], cancellationToken) ?? throw RefusedException.NotFound("member");
    }

    private async Task<MemberView> ViewAsync(User user, CancellationToken cancellationToken) => new(
        user.Id, user.UserName!, user.IsAdmin, user.Quota, (await downloads.GetTotalsAsync(user.ToCaller(), cancellationToken)).UsedBytes,
        user.CreatedAt);
}
