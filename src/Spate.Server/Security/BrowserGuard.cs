using System.Net;
using Spate.Server.Settings;
using Spate.Server.WebTracker;

namespace Spate.Server.Security;

/// <summary>Keeps other sites from using a visitor's browser against the app.</summary>
internal sealed class BrowserGuard(RequestDelegate next, SettingsService settings)
{
    // MudBlazor sets styles inline. No script may be.
    private const string Policy = "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
        + "media-src 'self' blob:; object-src 'none'; base-uri 'self'; form-action 'self'; frame-ancestors 'none'";

    private readonly string _machine = Dns.GetHostName();

    public Task InvokeAsync(HttpContext context)
    {
        HttpRequest request = context.Request;
        if (!IsOurName(request.Host.Host) && request.Path != "/healthz")
        {
            throw RefusedException.Invalid(
                $"This server does not answer to '{request.Host.Host}'. Add that name to its allowed-hosts setting.");
        }

        // The tracker is meant for other sites' pages, and heeds no cookie.
        if (CanChangeSomething(context) && IsFromElsewhere(request) && request.Path != WebTrackerFeature.Route)
        {
            throw RefusedException.Forbidden(
                "This request comes from another site. Behind a proxy, pass the Host header on or set public-url.");
        }

        IHeaderDictionary headers = context.Response.Headers;
        headers.ContentSecurityPolicy = Policy;
        headers.XContentTypeOptions = "nosniff";
        headers["Referrer-Policy"] = "same-origin";
        if (request.Path.StartsWithSegments("/v1"))
        {
            headers.CacheControl = "no-store";
        }

        return next(context);
    }

    public static bool CanChangeSomething(HttpContext context) =>
        context.Request.Method is not ("GET" or "HEAD" or "OPTIONS") || context.WebSockets.IsWebSocketRequest;

    /// <summary>Another site can point a name of its own at this address, and be the same origin. It cannot do so with these.</summary>
    private bool IsOurName(string host)
    {
        ServerSettings now = settings.Current;
        string?[] names = ["localhost", _machine, $"{_machine}.local", now.PublicUrl?.IdnHost, now.PublicUrl?.Host, .. now.AllowedHosts];
        return IPAddress.TryParse(host, out _) || names.Any(name => name switch
        {
            ['*', .. string suffix] => host.EndsWith(suffix, StringComparison.OrdinalIgnoreCase),
            _ => host.Equals(name, StringComparison.OrdinalIgnoreCase),
        });
    }

    private bool IsFromElsewhere(HttpRequest request)
    {
        // Browsers send the first header only to secure sites and loopback. Other programs send neither.
        if ((string?)request.Headers["Sec-Fetch-Site"] is { } site)
        {
            return site is not ("same-origin" or "none");
        }

        return (string?)request.Headers.Origin is { } text && !(Uri.TryCreate(text, UriKind.Absolute, out Uri? origin)
            && (origin.Authority.Equals(request.Host.Value, StringComparison.OrdinalIgnoreCase)
                || origin.Authority == settings.Current.PublicUrl?.Authority));
    }
}
