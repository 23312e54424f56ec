using System.Net;
using Microsoft.AspNetCore.Authorization;
using Microsoft.OpenApi;
using OpenTelemetry.Metrics;
using Spate.Server.Accounts;
using Spate.Server.Downloads;
using Spate.Server.Settings;

namespace Spate.Server.Hosting;

/// <summary>What other programs read about the server: liveness, metrics and the API's description.</summary>
internal sealed class MonitoringFeature : IFeature
{
    private const string TokenScheme = "token";

    public void AddServices(IServiceCollection services)
    {
        services.AddOpenTelemetry().WithMetrics(metrics => metrics
            .AddMeter("Spate", DownloadMetrics.MeterName, "Microsoft.AspNetCore.Hosting", "System.Runtime")
            .AddPrometheusExporter());
        services.AddOpenApi(openApi =>
        {
            openApi.ShouldInclude = route => route.RelativePath?.StartsWith("v1/", StringComparison.Ordinal) == true;
            openApi.AddDocumentTransformer((document, _, _) =>
            {
                document.Info.Title = "Spate";
                document.AddComponent<IOpenApiSecurityScheme>(
                    TokenScheme, new OpenApiSecurityScheme { Type = SecuritySchemeType.Http, Scheme = "bearer" });
                document.Security = [new OpenApiSecurityRequirement { [new OpenApiSecuritySchemeReference(TokenScheme, document)] = [] }];
                return Task.CompletedTask;
            });
        });
    }

    public void MapRoutes(IEndpointRouteBuilder root, IEndpointRouteBuilder api)
    {
        root.MapMethods("/healthz", [HttpMethods.Get, HttpMethods.Head], context => context.Response.WriteAsync("ok")).AllowAnonymous();
        root.MapOpenApi().AllowAnonymous();
        root.MapPrometheusScrapingEndpoint().RequireAuthorization(policy => policy.RequireAssertion(MayReadMetrics));
    }

    private static bool MayReadMetrics(AuthorizationHandlerContext check)
    {
        if (Caller.From(check.User) is { } caller)
        {
            return caller.IsAdmin;
        }

        // Through a proxy on this machine, everyone comes from loopback.
        var context = (HttpContext)check.Resource!;
        ServerSettings settings = context.RequestServices.GetRequiredService<SettingsService>().Current;
        bool proxied = settings is not { PublicUrl: null, Prefix.HasValue: false, AllowedHosts: [], TrustedProxies: [] }
            || context.Request.Headers.ContainsKey("X-Forwarded-For");
        return !proxied && context.Connection.RemoteIpAddress is { } sender && IPAddress.IsLoopback(sender);
    }
}
