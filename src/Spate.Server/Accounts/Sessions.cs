using System.Collections.Concurrent;
using System.Security.Claims;
using Microsoft.AspNetCore.Authentication;
using Microsoft.EntityFrameworkCore;
using Spate.Server.Concurrency;
using Spate.Server.Data;

namespace Spate.Server.Accounts;

/// <summary>Browser logins, and whether a login or token that was good when a socket opened is good still.</summary>
internal sealed class Sessions(Database database)
{
    public const string Scheme = "cookie";
    public const string TokenClaim = "token";
    private const string StampClaim = "stamp";

    private readonly ConcurrentDictionary<Guid, Signal> _interruptions = new();

    public static ClaimsPrincipal PrincipalOf(User user) => user.ToCaller().ToPrincipal(Scheme, new Claim(StampClaim, user.SecurityStamp!));

    public static Task SignInAsync(HttpContext context, User user) =>
        context.SignInAsync(Scheme, PrincipalOf(user), new AuthenticationProperties { IsPersistent = true });

    /// <summary>False once the account is gone, its password or role has changed, or the token is revoked.</summary>
    public async Task<bool> IsCurrentAsync(ClaimsPrincipal principal, CancellationToken cancellationToken = default)
    {
        if (Caller.From(principal) is not { } caller)
        {
            return false;
        }

        await using SpateDb db = database.Open();
        string? stamp = principal.FindFirstValue(StampClaim);
        return Guid.TryParse(principal.FindFirstValue(TokenClaim), out Guid id)
            ? await db.Set<ApiToken>().AnyAsync(token => token.Id == id, cancellationToken)
            : await db.Users.AnyAsync(user => user.Id == caller.Id && user.SecurityStamp == stamp, cancellationToken);
    }

    /// <summary>Completes when <see cref="IsCurrentAsync"/> turns false.</summary>
    public async Task WaitForEndAsync(ClaimsPrincipal principal, CancellationToken cancellationToken)
    {
        Signal signal = SignalOf(Caller.From(principal)?.Id ?? Guid.Empty);
        for (Task next = signal.Next; await IsCurrentAsync(principal, cancellationToken);)
        {
            await next.WaitAsync(cancellationToken);
            next = signal.Next;
        }
    }

    /// <summary>Makes everything that a member has open look again.</summary>
    public void Interrupt(Guid member) => SignalOf(member).Raise();

    private Signal SignalOf(Guid member) => _interruptions.GetOrAdd(member, _ => new Signal());
}
