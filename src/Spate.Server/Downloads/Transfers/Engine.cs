using System.Diagnostics.Metrics;
using Spate.Server.Hosting;
using Spate.Server.Settings;
using Spate.Storage;

namespace Spate.Server.Downloads.Transfers;

internal static class Engine
{
    /// <summary>The server's one client, whose rates follow the settings.</summary>
    public static TorrentClient Create(IServiceProvider services)
    {
        var settings = services.GetRequiredService<SettingsService>();
        ClientOptions given = services.GetRequiredService<ServerOptions>().Client;
        var client = new TorrentClient(given with
        {
            StateDirectory = services.GetRequiredService<DataFolder>().Engine,

            // The parts of files that were not chosen lie in the torrent's own folder, so they move and go with it.
            Storage = given.Storage ?? new FileStorage(),
            LoggerFactory = services.GetRequiredService<ILoggerFactory>(),
            MeterFactory = services.GetRequiredService<IMeterFactory>(),
        });
        settings.Changed += ApplyRates;
        ApplyRates();
        return client;

        void ApplyRates() =>
            client.Limits = client.Limits with { Rates = new RateLimits(settings.Current.DownloadLimit, settings.Current.UploadLimit) };
    }
}
