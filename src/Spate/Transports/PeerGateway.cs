using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.Logging;
using Spate.Limits;
using Spate.Metadata;
using Spate.Transports.Routing;
using Spate.Transports.Tcp;
using Spate.Transports.Udp;

namespace Spate.Transports;

/// <summary>A client's door to the network: every connection and datagram, in or out, passes through it.</summary>
internal sealed class PeerGateway : IAsyncDisposable
{
    private readonly ConcurrentDictionary<Func<IPAddress, bool>, FilteredNetwork> _restricted = new();
    private readonly ConcurrentDictionary<InfoHash, bool> _torrents = new();
    private readonly DirectRoute _route = new();
    private readonly TimeProvider _time;
    private readonly FilteredNetwork _network;
    private readonly SharedDatagramSocket _datagrams;
    private readonly ListeningSockets _sockets;

    /// <exception cref="IOException">The port is busy.</exception>
    public PeerGateway(GatewaySettings settings, Action<PeerChannel> accepted, TimeProvider time, ILoggerFactory loggers)
    {
        _time = time;
        _network = new FilteredNetwork(_route, IsNotBlocked, time);
        _sockets = ListeningSockets.Open([IPAddress.Any, IPAddress.IPv6Any], settings.Port, (family, type) => new Socket(family, type, 0));
        _datagrams = new SharedDatagramSocket(IsNotBlocked, loggers.CreateLogger<PeerGateway>())
        {
            Port = _sockets.Port,
            Link = new SocketLink(_sockets.Udp),
        };
        foreach (Socket socket in _sockets.Udp)
        {
            DatagramReceiver.Prepare(socket);
            _ = DatagramReceiver.RunAsync(socket, _datagrams.Deliver, _datagrams.EndBurst);
        }

        foreach (Socket listener in _sockets.Tcp)
        {
            _ = TcpAcceptor.RunAsync(listener, channel =>
            {
                if (IsNotBlocked(channel.RemoteEndPoint.Address))
                {
                    accepted(channel);
                }
                else
                {
                    channel.Stream.Dispose();
                }
            });
        }
    }

    /// <summary>The bound interface has come back, or has another address.</summary>
    public event Action? RouteChanged
    {
        add { }
        remove { }
    }

    public int Port => _sockets.Port;

    /// <summary>The port at which peers outside reach this client.</summary>
    public int AnnouncedPort => Port;

    /// <summary>This client's address as the router tells it.</summary>
    public IPAddress? ExternalAddress { get; }

    public IDatagramSocket Datagrams => _datagrams;

    public INetwork Network => _network;

    public IpBlocklist? Blocklist { get; set; }

    /// <summary>The same network, less the addresses that the filter refuses.</summary>
    public INetwork Restricted(Func<IPAddress, bool> filter) =>
        _restricted.GetOrAdd(filter, allows => new FilteredNetwork(_route, address => IsNotBlocked(address) && allows(address), _time));

    /// <summary>Lets an encrypted incoming handshake name this torrent.</summary>
    public void Register(InfoHash torrent) => _torrents[torrent] = true;

    public void Unregister(InfoHash torrent) => _torrents.TryRemove(torrent, out _);

    /// <exception cref="IOException">The peer cannot be reached or is blocked.</exception>
    public async ValueTask<PeerChannel> ConnectAsync(IPEndPoint peer, InfoHash torrent, PeerTransports? only, CancellationToken cancellationToken)
    {
        Stream stream = await _network.ConnectAsync(peer.Address.ToString(), peer.Port, cancellationToken).ConfigureAwait(false);
        return new PeerChannel(stream, peer.Unmapped(), PeerTransport.Tcp);
    }

    public ValueTask DisposeAsync()
    {
        _sockets.Dispose();
        _network.Dispose();
        foreach (FilteredNetwork network in _restricted.Values)
        {
            network.Dispose();
        }

        return ValueTask.CompletedTask;
    }

    private bool IsNotBlocked(IPAddress address) => Blocklist?.Contains(address) != true;
}
