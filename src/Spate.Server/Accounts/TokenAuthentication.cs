using System.Security.Claims;
using System.Text.Encodings.Web;
using Microsoft.AspNetCore.Authentication;
using Microsoft.Extensions.Options;

namespace Spate.Server.Accounts;

internal sealed class TokenAuthentication(
    IOptionsMonitor<AuthenticationSchemeOptions> options, ILoggerFactory loggers, UrlEncoder encoder, TokenService tokens)
    : AuthenticationHandler<AuthenticationSchemeOptions>(options, loggers, encoder)
{
    public const string Name = "Bearer";

    /// <summary>The token that a request carries. Browsers can give a WebSocket no header, so there it may be in the query.</summary>
    public static string? TokenIn(HttpContext context) =>
        (string?)context.Request.Headers.Authorization is { } header && header.StartsWith("Bearer ", StringComparison.OrdinalIgnoreCase)
            ? header["Bearer ".Length..].Trim()
            : context.WebSockets.IsWebSocketRequest ? (string?)context.Request.Query["access_token"] : null;

    protected override async Task<AuthenticateResult> HandleAuthenticateAsync() =>
        await tokens.FindAsync(TokenIn(Context) ?? "", Context.RequestAborted) is { } token
            ? AuthenticateResult.Success(new AuthenticationTicket(
                token.Owner.ToCaller().ToPrincipal(Name, new Claim(Sessions.TokenClaim, token.Id.ToString())), Name))
            : AuthenticateResult.NoResult();

    protected override Task HandleChallengeAsync(AuthenticationProperties properties)
    {
        Response.Headers.WWWAuthenticate = Name;
        return Results.Problem("This needs a valid token. POST /v1/tokens gives one.", statusCode: StatusCodes.Status401Unauthorized)
            .ExecuteAsync(Context);
    }
}
