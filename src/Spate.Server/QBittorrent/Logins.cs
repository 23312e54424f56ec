using System.Security.Claims;
using Spate.Server.Accounts;
using Spate.Server.Security;

namespace Spate.Server.QBittorrent;

/// <summary>The logins behind <c>SID</c> cookies. They end with the process, and clients then log in again.</summary>
internal sealed class Logins(Passwords passwords, TokenService tokens, Sessions sessions, TimeProvider time)
{
    private const string Cookie = "SID";
    private const int MostPerMember = 100;
    private static readonly TimeSpan IdleLife = TimeSpan.FromHours(1);

    private readonly Dictionary<string, Login> _logins = [];

    public void Map(ApiMethods methods)
    {
        methods.Submit("auth/login", LogInAsync).AllowAnonymous();
        methods.Change("auth/logout", LogOutAsync);
    }

    /// <summary>Who sent a request, by its bearer token or its cookie; null for a stranger.</summary>
    public async Task<ClaimsPrincipal?> IdentifyAsync(HttpContext context)
    {
        Login? login = Touch(context.Request.Cookies[Cookie] ?? "");
        if ((login?.Token ?? TokenAuthentication.TokenIn(context)) is { } secret
            && await tokens.FindAsync(secret, context.RequestAborted) is { } token)
        {
            return Sessions.PrincipalOf(token.Owner);
        }

        return login is { Token: null } && await sessions.IsCurrentAsync(login.Principal, context.RequestAborted) ? login.Principal : null;
    }

    private static CookieOptions CookieFor(HttpRequest request) =>
        new() { Path = $"{request.PathBase}/", HttpOnly = true, SameSite = SameSiteMode.Strict, Secure = request.IsHttps };

    private async Task<object> LogInAsync(Call call)
    {
        (string name, string password) = (call["username"] ?? "", call["password"] ?? "");
        try
        {
            // A token can stand in for the password, so that the password need not lie in another program's settings.
            ApiToken? token = await tokens.FindAsync(password.Trim(), call.Aborted);
            User? user = token?.Owner ?? await passwords.CheckAsync(name, password, call.Context.Connection.RemoteIpAddress, call.Aborted);
            if (user is null)
            {
                return "Fails.";
            }

            string id = Begin(new Login(user.Id, Sessions.PrincipalOf(user), token is null ? null : password.Trim(), time.GetUtcNow()));
            call.Context.Response.Cookies.Append(Cookie, id, CookieFor(call.Context.Request));
            return "Ok.";
        }
        catch (RefusedException banned) when (banned.Status == StatusCodes.Status429TooManyRequests)
        {
            return Results.Text(banned.Message, statusCode: StatusCodes.Status403Forbidden);
        }
    }

    private Task LogOutAsync(Call call)
    {
        lock (_logins)
        {
            _logins.Remove(call.Context.Request.Cookies[Cookie] ?? "");
        }

        call.Context.Response.Cookies.Delete(Cookie, CookieFor(call.Context.Request));
        return Task.CompletedTask;
    }

    private string Begin(Login login)
    {
        string id = Secrets.New();
        lock (_logins)
        {
            var own = _logins.Where(other => other.Value.Member == login.Member).OrderByDescending(other => other.Value.UsedAt);
            own.Skip(MostPerMember - 1).ToList().ForEach(oldest => _logins.Remove(oldest.Key));
            _logins[id] = login;
        }

        return id;
    }

    private Login? Touch(string id)
    {
        DateTimeOffset now = time.GetUtcNow();
        lock (_logins)
        {
            return _logins.Remove(id, out Login? login) && now - login.UsedAt < IdleLife ? _logins[id] = login with { UsedAt = now } : null;
        }
    }

    private sealed record Login(Guid Member, ClaimsPrincipal Principal, string? Token, DateTimeOffset UsedAt);
}
