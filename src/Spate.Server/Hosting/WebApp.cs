using System.Text.Json;
using System.Text.Json.Serialization;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;
using Spate.Server.Data;
using Spate.Server.Files;
using Spate.Server.Pages;
using Spate.Server.Security;
using Spate.Server.Settings;

namespace Spate.Server.Hosting;

/// <summary>Puts the features together behind one pipeline.</summary>
internal static class WebApp
{
    public static WebApplication Build(
        ServerOptions options, SettingSources sources, ServerSettings settings, DataFolder folder, Database db)
    {
        // The empty builder reads no ASPNETCORE_* variables and no appsettings.json: settings have one way in.
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions
        {
            ApplicationName = typeof(WebApp).Assembly.GetName().Name,
            ContentRootPath = AppContext.BaseDirectory,
            EnvironmentName = Environments.Production,
        });
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel =>
        {
            kestrel.AddServerHeader = false;
            kestrel.Limits.MaxRequestBodySize = ServerLimits.RequestBytes;

            // A paused player stops reading for as long as it likes.
            kestrel.Limits.MinResponseDataRate = null;
            kestrel.Listen(settings.Listen, listener =>
            {
                listener.Protocols = HttpProtocols.Http1;
                listener.Use(SendFileConnection.Around);
            });
        });
        builder.Services.Configure<SocketTransportOptions>(sockets => sockets.MaxWriteBufferSize = SendFileConnection.WriteBufferSize);
        AddLogging(builder.Logging, settings.LogLevel);

        IServiceCollection services = builder.Services;
        services.AddSingleton(options).AddSingleton(sources).AddSingleton(folder).AddSingleton(db).AddScoped(_ => db.Open());
        services.AddSingleton(provider => ActivatorUtilities.CreateInstance<SettingsService>(provider, settings));
        services.AddSingleton(TimeProvider.System).AddSingleton<Links>().AddSingleton<IHostLifetime, OwnedLifetime>();
        services.Configure<HostOptions>(host => host.ShutdownTimeout = TimeSpan.FromSeconds(10));
        services.AddRouting().AddProblemDetails().Configure<RouteHandlerOptions>(routes => routes.ThrowOnBadRequest = true);
        services.ConfigureHttpJsonOptions(json =>
        {
            json.SerializerOptions.Converters.Add(new JsonStringEnumConverter(JsonNamingPolicy.CamelCase, allowIntegerValues: false));
            json.SerializerOptions.RespectNullableAnnotations = true;
        });
        services.AddDataProtection().SetApplicationName("Spate").PersistKeysToFileSystem(new DirectoryInfo(folder.Keys));
        services.AddSingleton<Vault>();

        IFeature[] features = Features.All();
        Array.ForEach(features, feature => feature.AddServices(services));
        options.ConfigureServices?.Invoke(services);

        WebApplication app = builder.Build();
        UsePipeline(app, settings);
        RouteGroupBuilder api = app.MapGroup("/v1");
        Array.ForEach(features, feature => feature.MapRoutes(app, api));
        CompileRoutes(app);
        return app;
    }

    /// <summary>
    /// Compiles the handlers once, while the database opens. Else authorization and routing would each do it, afterwards.
    /// </summary>
    private static void CompileRoutes(IEndpointRouteBuilder app)
    {
        var compiled = new DefaultEndpointDataSource(app.DataSources.SelectMany(source => source.Endpoints));
        app.DataSources.Clear();
        app.DataSources.Add(compiled);
    }

    private static void UsePipeline(WebApplication app, ServerSettings settings)
    {
        app.UseMiddleware<Problems>();
        app.UseReverseProxy(settings);
        app.UseWebSockets(
            new WebSocketOptions { KeepAliveInterval = TimeSpan.FromSeconds(25), KeepAliveTimeout = TimeSpan.FromMinutes(1) });
        app.UseMiddleware<BrowserGuard>();
        app.UsePageAssets();
        app.UseRouting();
        app.UseAuthentication();
        app.UseAuthorization();
        app.UseAntiforgery();
    }

    private static void AddLogging(ILoggingBuilder logging, LogLevel level) => logging
        .SetMinimumLevel(level)
        .AddFilter("Microsoft", level < LogLevel.Information ? LogLevel.Information : LogLevel.Error)
        .AddFilter("System.Net.Http", LogLevel.Error) // it would log URLs, which hold keys
        .AddFilter("Microsoft.Extensions.Hosting", LogLevel.Critical) // a failed start is thrown to the caller
        .AddSimpleConsole(console => (console.SingleLine, console.TimestampFormat) = (true, "yyyy-MM-dd HH:mm:ss "))
        .AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace);

    /// <summary>Leaves signals to whoever started the server.</summary>
    private sealed class OwnedLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
