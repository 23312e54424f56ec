using System.Net;
using System.Net.WebSockets;
using Spate.Metadata;
using Spate.Transports;
using Spate.WebRtc.Trackers;

namespace Spate.WebRtc;

/// <summary>
/// A WebSocket tracker for a client's own torrents. The client answers one of each visitor's offers itself, and the rest go to
/// other visitors, so a browser needs no third party.
/// </summary>
/// <param name="plugin">The plug-in of the client that has the torrents.</param>
/// <param name="networkOf">For a torrent and a visitor's address, the network that the peer must be on, or null to refuse.</param>
public sealed class TrackerServer(WebRtcPlugin plugin, Func<InfoHash, IPAddress, INetwork?> networkOf)
{
    private readonly Lock _lock = new();
    private readonly List<IPAddress> _addresses = [];
    private readonly SwarmTable _swarms = new();

    /// <summary>Serves one visitor until it leaves. One that is over a limit, or finds the plug-in off, is turned away.</summary>
    /// <param name="socket">The visitor's accepted socket, which stays the caller's to dispose.</param>
    /// <param name="address">Where the visitor is, for the limit on sockets from one address.</param>
    /// <param name="cancellationToken">Ends the visit.</param>
    public async Task ServeAsync(WebSocket socket, IPAddress address, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(socket);
        ArgumentNullException.ThrowIfNull(address);
        if (plugin is not { Switchboard: { } switchboard, Host: { } host } || !TryEnter(address))
        {
            await socket.CloseOutputAsync(WebSocketCloseStatus.PolicyViolation, "The tracker is off or full.", cancellationToken)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            return;
        }

        try
        {
            var visit = new TrackerVisit(
                new MessageSocket(socket, host.TimeProvider), _swarms, switchboard, swarm => networkOf(swarm, address), host.TimeProvider);
            await visit.RunAsync(cancellationToken).ConfigureAwait(false);
        }
        finally
        {
            lock (_lock)
            {
                _addresses.Remove(address);
            }
        }
    }

    private bool TryEnter(IPAddress address)
    {
        lock (_lock)
        {
            bool hasRoom = _addresses.Count < WebRtcLimits.TrackerClients
                && _addresses.Count(address.Equals) < WebRtcLimits.TrackerClientsPerAddress;
            if (hasRoom)
            {
                _addresses.Add(address);
            }

            return hasRoom;
        }
    }
}
