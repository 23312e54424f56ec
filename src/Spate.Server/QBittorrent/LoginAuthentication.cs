using System.Text.Encodings.Web;
using Microsoft.AspNetCore.Authentication;
using Microsoft.Extensions.Options;

namespace Spate.Server.QBittorrent;

internal sealed class LoginAuthentication(
    IOptionsMonitor<AuthenticationSchemeOptions> options, ILoggerFactory loggers, UrlEncoder encoder, Logins logins)
    : AuthenticationHandler<AuthenticationSchemeOptions>(options, loggers, encoder)
{
    public const string Name = "qbittorrent";

    protected override async Task<AuthenticateResult> HandleAuthenticateAsync() => await logins.IdentifyAsync(Context) is { } principal
        ? AuthenticateResult.Success(new AuthenticationTicket(principal, Name))
        : AuthenticateResult.NoResult();

    // Sonarr logs in after a 403, and gives up after a 401.
    protected override Task HandleChallengeAsync(AuthenticationProperties properties) =>
        Results.Text("Forbidden", statusCode: StatusCodes.Status403Forbidden).ExecuteAsync(Context);
}
