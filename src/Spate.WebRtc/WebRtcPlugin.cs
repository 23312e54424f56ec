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
    private readonly Lock _lock = new();
    private Switchboard? _switchboard;
    private TrackerPool? _trackers;
    private bool _disposed;

    internal IPluginHost? Host { get; private set; }

    /// <summary>Null while the plug-in is off. It is made on first use, so that a client that needs none starts no slower.</summary>
    internal Switchboard? Switchboard
    {
        get
        {
            lock (_lock)
            {
                if (_switchboard is null && !_disposed && Host is { Proxy: null } host)
                {
                    _switchboard = new Switchboard(host, [.. (options ?? new WebRtcOptions()).StunServers]);
                    _trackers = new TrackerPool(_switchboard, host.TimeProvider);
                }

                return _switchboard;
            }
        }
    }

    void IClientPlugin.Attach(IPluginHost host) =>
        Host = Host is null ? host : throw new InvalidOperationException("Each client needs a WebRtcPlugin of its own.");

    ITracker? ITrackerProvider.CreateTracker(Uri url, INetwork network) =>
        url.Scheme is "ws" or "wss" && Switchboard is not null ? new WebSocketTracker(_trackers!, url, network) : null;

    /// <summary>Closes its connections. The client calls this when it is disposed.</summary>
    public ValueTask DisposeAsync()
    {
        lock (_lock)
        {
            _disposed = true;
        }

        _switchboard?.Dispose();
        return _trackers?.DisposeAsync() ?? ValueTask.CompletedTask;
    }
}
