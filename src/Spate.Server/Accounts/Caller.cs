using System.Security.Claims;

namespace Spate.Server.Accounts;

/// <summary>Who asks. Every service takes one, and reaches only what is theirs.</summary>
internal sealed record Caller(Guid Id, string Name, bool IsAdmin)
{
    public const string AdminRole = "admin";
    public const string AdminPolicy = "admin";

    /// <summary>Null for a stranger.</summary>
    public static Caller? From(ClaimsPrincipal user) => Guid.TryParse(user.FindFirstValue(ClaimTypes.NameIdentifier), out Guid id)
        ? new Caller(id, user.Identity!.Name!, user.IsInRole(AdminRole))
        : null;

    /// <summary>Lets a route take a caller as a parameter.</summary>
    public static ValueTask<Caller?> BindAsync(HttpContext context) => ValueTask.FromResult(From(context.User));

    public ClaimsPrincipal ToPrincipal(string scheme, params Claim[] more) => new(new ClaimsIdentity(
        [
            new(ClaimTypes.NameIdentifier, Id.ToString()),
            new(ClaimTypes.Name, Name),
            new(ClaimTypes.Role, IsAdmin ? AdminRole : "member"),
            .. more,
        ],
        scheme));

    public void RequireAdmin()
    {
        if (!IsAdmin)
        {
            throw RefusedException.Forbidden("Only an admin may do this.");
        }
    }
}
