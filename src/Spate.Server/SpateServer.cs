using Spate.Server.Accounts;
using Spate.Server.Data;
using Spate.Server.Hosting;
using Spate.Server.Settings;

namespace Spate.Server;

/// <summary>The web app and the downloads behind it. Disposing it saves their state and stops it.</summary>
public sealed class SpateServer : IAsyncDisposable
{
    private readonly WebApplication _app;
    private readonly DataFolder _folder;

    private SpateServer(WebApplication app, DataFolder folder)
    {
        _app = app;
        _folder = folder;
    }

    /// <summary>Where it answers, with a final slash.</summary>
    public Uri Url => Services.GetRequiredService<Links>().Local;

    /// <summary>The one-time link that creates an admin; null if there is an account already and none was asked for.</summary>
    public Uri? SetupUrl { get; private set; }

    internal IServiceProvider Services => _app.Services;

    /// <summary>Starts a server. It answers requests once this returns.</summary>
    /// <exception cref="FormatException">A setting is wrong; the message names it.</exception>
    /// <exception cref="IOException">A port or the data folder cannot be used.</exception>
    public static async Task<SpateServer> StartAsync(ServerOptions options, CancellationToken cancellationToken = default)
    {
        var sources = new SettingSources(options);
        ServerSettings settings = sources.Resolve(sources.ReadFile());
        var folder = new DataFolder(options.DataDirectory, settings.Downloads);
        SpateServer? server = null;
        try
        {
            // Building the database's model and building the app each take a good part of the start.
            var database = new Database(folder);
            Task migrated = Task.Run(() => database.MigrateAsync(cancellationToken), cancellationToken);
            server = new SpateServer(WebApp.Build(options, sources, settings, folder, database), folder);
            await migrated;

            string? setup = await server.Services.GetRequiredService<InviteService>()
                .PrepareAdminAsync(options.Environment.GetValueOrDefault("SPATE_ADMIN_PASSWORD"), options.InviteAdmin, cancellationToken);
            await server._app.StartAsync(cancellationToken);
            server.SetupUrl = setup is null ? null : new Uri(settings.PublicUrl ?? server.Url, setup);
            return server;
        }
        catch
        {
            await (server?.DisposeAsync() ?? ValueTask.CompletedTask);
            folder.Dispose();
            throw;
        }
    }

    /// <summary>Completes once <paramref name="stop"/> is cancelled.</summary>
    /// <exception cref="IOException">Background work has failed for good, so the server should be started anew.</exception>
    public async Task WaitAsync(CancellationToken stop)
    {
        using var either = CancellationTokenSource.CreateLinkedTokenSource(stop, _app.Lifetime.ApplicationStopping);
        await Task.Delay(Timeout.Infinite, either.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (!stop.IsCancellationRequested)
        {
            throw new IOException("The server has stopped after an error in its background work, which is in the log.");
        }
    }

    /// <inheritdoc/>
    public async ValueTask DisposeAsync()
    {
        Database database = Services.GetRequiredService<Database>();
        await _app.StopAsync();
        await _app.DisposeAsync();
        database.Close();
        _folder.Dispose();
    }
}
