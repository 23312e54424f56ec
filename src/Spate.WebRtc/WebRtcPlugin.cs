using Spate.Discovery.Trackers;
using Spate.Transports;
using Spate.WebRtc.Sessions;
using Spate.WebRtc.Trackers;

namespace Spate.WebRtc;

/// <summary>
/// Lets a client use <c>ws://</c> and <c>wss://</c> trackers, and trade pieces with the web browsers that it meets there.
/// List it among one client's plug-ins. It opens nothing until a torrent has such a tracker, and stays off behind a proxy,
/// which WebRTC would bypass.
/// </summary>
/// <param name="options">Settings, or null for the defaults.</param>
public sealed class WebRtcPlugin(WebRtcOptions? options = null) : IClientPlugin, ITrackerProvider, IAsyncDisposable
{
    private TrackerPool? _trackers;

    internal IPluginHost? Host { get; private set; }

    /// <summary>Null while the plug-in is off.</summary>
    internal Switchboard? Switchboard { get; private set; }

    void IClientPlugin.Attach(IPluginHost host)
    {
        Host = Host is null ? host : throw new InvalidOperationException("Each client needs a WebRtcPlugin of its own.");
        if (host.Proxy is null)
        {
            Switchboard = new Switchboard(host, [.. (options ?? new WebRtcOptions()).StunServers]);
            _trackers = new TrackerPool(Switchboard, host.Time);
        }
    }

    ITracker? ITrackerProvider.TryCreate(Uri url, INetwork network) =>
        _trackers is not null && url.Scheme is "ws" or "wss" ? new WebSocketTracker(_trackers, url, network) : null;

    /// <summary>Closes its connections. The client calls this when it is disposed.</summary>
    public ValueTask DisposeAsync()
    {
        Switchboard?.Dispose();
        return _trackers?.DisposeAsync() ?? ValueTask.CompletedTask;
    }
}
