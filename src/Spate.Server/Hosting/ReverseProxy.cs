using Microsoft.AspNetCore.HttpOverrides;
using Spate.Server.Settings;

namespace Spate.Server.Hosting;

/// <summary>Makes a request look as it did to the browser: its scheme, its sender and the base path.</summary>
internal static class ReverseProxy
{
    public static void UseReverseProxy(this IApplicationBuilder app, ServerSettings settings)
    {
        // With no proxy listed, the middleware would believe everyone.
        if (settings.TrustedProxies.Count > 0)
        {
            var forwarding = new ForwardedHeadersOptions { ForwardedHeaders = ForwardedHeaders.XForwardedFor, ForwardLimit = null };
            forwarding.KnownProxies.Clear();
            forwarding.KnownIPNetworks.Clear();
            settings.TrustedProxies.ToList().ForEach(forwarding.KnownIPNetworks.Add);
            app.UseForwardedHeaders(forwarding);
        }

        app.Use((context, next) =>
        {
            HttpRequest request = context.Request;

            // Anyone may claim this: it only makes their own cookies stricter and their own links secure.
            string? secureHost = settings.PublicUrl is { Scheme: "https" } url ? url.IdnHost : null;
            if (request.Headers["X-Forwarded-Proto"] == "https" || request.Host.Host.Equals(secureHost, StringComparison.OrdinalIgnoreCase))
            {
                request.Scheme = "https";
            }

            // Some proxies pass the prefix on and some strip it.
            request.PathBase = settings.Prefix;
            if (settings.Prefix.HasValue && request.Path.StartsWithSegments(settings.Prefix, out PathString rest))
            {
                if (!rest.HasValue)
                {
                    context.Response.Redirect($"{settings.Prefix}/{request.QueryString}");
                    return Task.CompletedTask;
                }

                request.Path = rest;
            }

            return next(context);
        });
    }
}
