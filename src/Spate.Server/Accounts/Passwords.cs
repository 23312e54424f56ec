using System.Net;
using Microsoft.AspNetCore.Identity;
using Microsoft.EntityFrameworkCore;
using Spate.Server.Concurrency;
using Spate.Server.Data;
using Spate.Server.Hosting;
using Spate.Server.Security;

namespace Spate.Server.Accounts;

/// <summary>Checks and changes passwords. Every check is throttled.</summary>
internal sealed class Passwords(
    Database database, IPasswordHasher<User> hasher, LoginThrottle throttle, Sessions sessions, ILogger<Passwords> logger)
{
    // One at a time: parallel guesses cannot outrun the throttle, or take every core.
    private readonly Gate _checking = new();
    private readonly Lazy<string> _decoy = new(() => hasher.HashPassword(new User(), Secrets.New()));

    public static string Normalize(string name) => name.Trim().Normalize().ToUpperInvariant();

    public static void Validate(string? password)
    {
        if (password is not { Length: >= ServerLimits.MinPasswordLength and <= ServerLimits.MaxPasswordLength })
        {
            throw RefusedException.Invalid(
                $"A password has {ServerLimits.MinPasswordLength} to {ServerLimits.MaxPasswordLength} characters.");
        }
    }

    /// <summary>The account, or null for a wrong name or password. Refuses with 429 after too many of those.</summary>
    public async Task<User?> CheckAsync(string name, string password, IPAddress? from, CancellationToken cancellationToken = default)
    {
        // Normalizing throws on these, and no account's name has them.
        bool couldExist = name.Length <= 2 * ServerLimits.UserNameLength && !name.Any(unit => char.IsSurrogate(unit) || unit == '\uFFFE');
        string key = couldExist ? Normalize(name) : "";
        using Gate.Holder held = await _checking.EnterAsync(cancellationToken);
        throttle.Admit(key, from);
        await using SpateDb db = database.Open();
        User? user = await db.Users.AsNoTracking().SingleOrDefaultAsync(user => user.NormalizedUserName == key, cancellationToken);

        // An unknown name takes as long as a known one.
        string hash = user?.PasswordHash ?? _decoy.Value;
        if (hasher.VerifyHashedPassword(user ?? new User(), hash, password) == PasswordVerificationResult.Failed)
        {
            throttle.Failed(key, from);
            logger.LoginFailed(from?.ToString() ?? "a session");
            return null;
        }

        throttle.Succeeded(key, from);
        return user;
    }

    /// <summary>Changes the caller's own password, and signs them out everywhere.</summary>
    public async Task ChangeAsync(Caller caller, string current, string password, CancellationToken cancellationToken = default)
    {
        Validate(password);
        _ = await CheckAsync(caller.Name, current, null, cancellationToken)
            ?? throw RefusedException.Forbidden("The current password is wrong.");
        await SetAsync(caller.Id, password, cancellationToken);
    }

    /// <summary>Lets an admin set a new password for someone who has lost theirs.</summary>
    public Task ResetAsync(Caller caller, Guid member, string password, CancellationToken cancellationToken = default)
    {
        caller.RequireAdmin();
        Validate(password);
        return SetAsync(member, password, cancellationToken);
    }

    private async Task SetAsync(Guid id, string password, CancellationToken cancellationToken)
    {
        string hash = hasher.HashPassword(new User(), password);
        await database.WriteAsync(async db =>
        {
            User user = await db.Users.FindAsync([id], cancellationToken) ?? throw RefusedException.NotFound("member");
            (user.PasswordHash, user.SecurityStamp) = (hash, Secrets.New());
        }, cancellationToken);
        sessions.Interrupt(id);
    }
}
