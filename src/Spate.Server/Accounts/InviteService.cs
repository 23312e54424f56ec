using Microsoft.AspNetCore.Identity;
using Microsoft.EntityFrameworkCore;
using Spate.Server.Data;
using Spate.Server.Hosting;
using Spate.Server.Security;

namespace Spate.Server.Accounts;

/// <summary>The only ways to an account: an invitation, or the set-up link, which is an invitation to be the first admin.</summary>
internal sealed class InviteService(Database database, IPasswordHasher<User> hasher, TimeProvider time, ILogger<InviteService> logger)
{
    /// <summary>Whether the set-up link is still to be used.</summary>
    public async Task<bool> NeedsSetupAsync(CancellationToken cancellationToken = default)
    {
        await using SpateDb db = database.Open();
        return !await db.Users.AnyAsync(cancellationToken);
    }

    /// <summary>With no account yet, makes <c>admin</c> if there is a password, and else gives the path of a new set-up link.</summary>
    public async Task<string?> PrepareAdminAsync(string? password, bool inviteAnother, CancellationToken cancellationToken)
    {
        if (!await NeedsSetupAsync(cancellationToken))
        {
            return inviteAnother ? (await AddAsync("From the command line", true, null, cancellationToken)).Path : null;
        }

        await database.WriteAsync(db => db.Set<Invite>().ExecuteDeleteAsync(cancellationToken), cancellationToken);
        if (string.IsNullOrEmpty(password))
        {
            return $"setup?token={(await AddAsync(null, true, null, cancellationToken)).Token}";
        }

        if (password.Length < ServerLimits.MinPasswordLength)
        {
            logger.WeakAdminPassword(ServerLimits.MinPasswordLength);
        }

        User admin = NewUser("admin", password);
        admin.IsAdmin = true;
        await database.AddAsync(admin, cancellationToken);
        return null;
    }

    public Task<InviteView> CreateAsync(
        Caller caller, string? note = null, bool isAdmin = false, long? quota = null, CancellationToken cancellationToken = default)
    {
        caller.RequireAdmin();
        return AddAsync(Labels.Clean(note, "note"), isAdmin, MemberService.CheckQuota(quota), cancellationToken);
    }

    public async Task<IReadOnlyList<InviteView>> ListAsync(Caller caller, CancellationToken cancellationToken = default)
    {
        caller.RequireAdmin();
        await using SpateDb db = database.Open();
        return [.. (await Open(db).OrderByDescending(invite => invite.ExpiresAt).ToListAsync(cancellationToken))
            .Select(invite => View(invite, null))];
    }

    public Task RevokeAsync(Caller caller, Guid id, CancellationToken cancellationToken = default)
    {
        caller.RequireAdmin();
        return database.DeleteAsync<Invite>("invitation", invite => invite.Id == id, cancellationToken);
    }

    public async Task<bool> IsOpenAsync(string? token, CancellationToken cancellationToken = default)
    {
        string hash = Secrets.Hash(token ?? "");
        await using SpateDb db = database.Open();
        return await Open(db).AnyAsync(invite => invite.Hash == hash, cancellationToken);
    }

    /// <summary>Makes the account and uses the invitation up, or does neither.</summary>
    public async Task<User> AcceptAsync(string? token, string? name, string? password, CancellationToken cancellationToken = default)
    {
        RefusedException gone = RefusedException.Forbidden("This link has been used, has expired or was revoked.");
        if (!await IsOpenAsync(token, cancellationToken))
        {
            throw gone;
        }

        // A name is also a folder's name.
        name = name?.Trim() ?? "";
        if (name.Length is 0 or > ServerLimits.UserNameLength || !char.IsLetterOrDigit(name[0]) || name[^1] == '.'
            || !name.All(letter => char.IsLetterOrDigit(letter) || "._-@".Contains(letter)))
        {
            throw RefusedException.Invalid(
                $"A name is up to {ServerLimits.UserNameLength} letters and digits, with . _ - or @ between them.");
        }

        Passwords.Validate(password);
        User user = NewUser(name, password!);
        string hash = Secrets.Hash(token!);
        await database.WriteAsync(async db =>
        {
            Invite invite = await Open(db).SingleOrDefaultAsync(invite => invite.Hash == hash, cancellationToken) ?? throw gone;
            if (await db.Users.AnyAsync(other => other.NormalizedUserName == user.NormalizedUserName, cancellationToken))
            {
                throw RefusedException.Conflict("That name is taken.");
            }

            (user.IsAdmin, user.Quota) = (invite.IsAdmin, invite.Quota);
            db.Remove(invite);
            db.Add(user);
        }, cancellationToken);
        return user;
    }

    private static InviteView View(Invite invite, string? token) =>
        new(invite.Id, invite.Note, invite.IsAdmin, invite.Quota, invite.ExpiresAt, token);

    private IQueryable<Invite> Open(SpateDb db)
    {
        DateTimeOffset now = time.GetUtcNow();
        return db.Set<Invite>().Where(invite => invite.ExpiresAt > now);
    }

    private async Task<InviteView> AddAsync(string? note, bool isAdmin, long? quota, CancellationToken cancellationToken)
    {
        string token = Secrets.New();
        var invite = new Invite
        {
            Hash = Secrets.Hash(token),
            Note = note,
            IsAdmin = isAdmin,
            Quota = quota,
            ExpiresAt = time.GetUtcNow() + ServerLimits.InviteLife,
        };
        await database.AddAsync(invite, cancellationToken);
        return View(invite, token);
    }

    private User NewUser(string name, string password) => new()
    {
        Id = Guid.CreateVersion7(),
        UserName = name,
        NormalizedUserName = Passwords.Normalize(name),
        PasswordHash = hasher.HashPassword(new User(), password),
        SecurityStamp = Secrets.New(),
        CreatedAt = time.GetUtcNow(),
    };
}
