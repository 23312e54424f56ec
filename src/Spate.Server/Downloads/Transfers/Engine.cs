using System.Diagnostics.Metrics;
using Spate.Server.Hosting;
using Spate.Server.Settings;

namespace Spate.Server.Downloads.Transfers;

internal static class Engine
{
    /// <summary>The server's one client, whose rates follow the settings.</summary>
    public static TorrentClient Create(IServiceProvider services)
    {
        var settings = services.GetRequiredService<SettingsService>();
        var client = new TorrentClient(services.GetRequiredService<ServerOptions>().Client with
        {
            StateDirectory = services.GetRequiredService<DataFolder>().Engine,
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
