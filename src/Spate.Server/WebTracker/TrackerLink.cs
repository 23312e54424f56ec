using Spate.Server.Downloads;
using Spate.Server.Hosting;
using Spate.Server.Settings;
using Spate.WebRtc;

namespace Spate.Server.WebTracker;

/// <summary>Whether the server's own tracker is on, and its place in the magnet links that the server hands out.</summary>
internal sealed class TrackerLink(ServerOptions options, SettingsService settings, Links links, IHostApplicationLifetime lifetime)
{
    /// <summary>Null where there is no WebRTC: turned off, or behind a proxy.</summary>
    public WebRtcPlugin? Plugin { get; } =
        options.Client.Proxy is null ? options.Client.Plugins.OfType<WebRtcPlugin>().FirstOrDefault() : null;

    public bool IsOn => settings.Current.WebTracker && Plugin is not null;

    /// <summary>The stored link never names the tracker, so the engine does not call itself, and links follow the settings.</summary>
    public string MagnetOf(Download download)
    {
        string magnet = download.Row.Magnet;

        // The port is known only once the server listens.
        if (!IsOn || !lifetime.ApplicationStarted.IsCancellationRequested || download.Row.IsPrivate)
        {
            return magnet;
        }

        // So http becomes ws, and https wss.
        string root = (settings.Current.PublicUrl ?? links.Local).AbsoluteUri;
        string tracker = "&tr=" + Uri.EscapeDataString($"ws{root["http".Length..].TrimEnd('/')}{WebTrackerFeature.Route}");
        return magnet.Contains(tracker, StringComparison.Ordinal) ? magnet : magnet + tracker;
    }
}
