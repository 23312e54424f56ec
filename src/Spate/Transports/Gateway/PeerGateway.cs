using System.Net;
using System.Net.Sockets;
using System.Runtime.CompilerServices;
using Microsoft.Extensions.Logging;
using Spate.Metadata;
using Spate.Transports.Proxy;
using Spate.Transports.Routing;
using Spate.Transports.Udp;
using Spate.Transports.Utp;

namespace Spate.Transports;

/// <summary>A client's door to the network: every connection and datagram, in or out, passes through it.</summary>
internal sealed class PeerGateway : IAsyncDisposable
{
    // Trackers insist on a port, even from a client that listens on none.
    private const int NoPort = 1;

    // Weak, since a server may make a filter for each download.
    private readonly ConditionalWeakTable<Func<IPAddress, bool>, FilteredNetwork> _restricted = [];
    private readonly TransportProtocols _transports;
    private readonly TimeProvider _time;
    private readonly ILogger _logger;
    private readonly Binding _binding;
    private readonly IRoute _route;
    private readonly IVirtualNetwork? _virtual;
    private readonly FilteredNetwork _network;
    private readonly SharedDatagramSocket _datagrams;
    private readonly PeerReception _reception;
    private readonly PeerDialer _dialer;
    private readonly UtpSocket? _utp;
    private readonly ListeningPort? _listening;

    /// <exception cref="IOException">The port is busy.</exception>
    /// <exception cref="ArgumentException">The settings make no sense.</exception>
    public PeerGateway(GatewaySettings settings, Action<PeerChannel> accepted, TimeProvider time, ILoggerFactory loggers)
    {
        ProxyServer? proxy = settings.Validate();
        (_transports, _time, _logger) = (settings.Transports, time, loggers.CreateLogger<PeerGateway>());
        _binding = new Binding(settings.Bind?.Trim(), settings.FindInterface, time, _logger);
        _binding.Returned += OnRouteChanged;
        _virtual = settings.VirtualNetwork;
        _route = new DirectRoute(_binding);
        _route = proxy is null ? _route : new ProxyRoute(proxy, new FilteredNetwork(_route, _ => true, time));
        _network = new FilteredNetwork(_route, IsNotBlocked, time);
        _datagrams = new SharedDatagramSocket(IsNotBlocked, _logger);
        _reception = new PeerReception(settings.Encryption, IsNotBlocked, channel => accepted(Watched(channel)), time, _logger);
        _utp = _transports.HasFlag(TransportProtocols.Utp)
            ? new UtpSocket(_datagrams, proxy is null ? _reception.Admit : null, time)
            : null;
        _dialer = new PeerDialer(ConnectTcpAsync, _utp, settings.Encryption, time);
        if (proxy is null)
        {
            _listening = new ListeningPort(settings, _datagrams, _reception.Admit, time, _logger);
            _listening.MappingChanged += OnRouteChanged;
        }

        _binding.Start(Attach);
    }

    /// <summary>The bound interface has come back, or peers outside now reach this client at another address or port.</summary>
    public event Action? RouteChanged;

    /// <summary>The port that listens; 0 behind a proxy.</summary>
    public int Port => _listening?.Number ?? 0;

    /// <summary>The port at which peers outside reach this client.</summary>
    public int AnnouncedPort => Math.Max(_listening?.ExternalNumber ?? 0, NoPort);

    /// <summary>This client's address as the router tells it.</summary>
    public IPAddress? ExternalAddress => _listening?.ExternalAddress;

    public IDatagramSocket Datagrams => _datagrams;

    public INetwork Network => _network;

    public IPBlocklist? Blocklist { get; set; }

    /// <summary>The same network, less the addresses that the filter refuses.</summary>
    public INetwork Restricted(Func<IPAddress, bool> filter) =>
        _restricted.GetValue(filter, allows => new FilteredNetwork(_route, address => IsNotBlocked(address) && allows(address), _time));

    /// <summary>A fresh UDP port for a plug-in: a socket for each address family, closed if the bound interface goes.</summary>
    /// <exception cref="IOException">The bound interface is gone, or all traffic must use a proxy.</exception>
    public IReadOnlyList<Socket> OpenUdpSockets()
    {
        LocalInterface local = _route is ProxyRoute ? throw new IOException("UDP would bypass the proxy.") : _binding.Require();
        List<Socket> sockets = ListeningSockets.Open(local, port: 0, tcp: false).Udp;
        sockets.ForEach(DatagramReceiver.Prepare);
        sockets.ForEach(_binding.Watch);
        return sockets;
    }

    /// <summary>Lets an encrypted incoming handshake name this torrent.</summary>
    public void Register(InfoHash torrent) => _reception.Torrents.Add(torrent);

    public void Unregister(InfoHash torrent) => _reception.Torrents.Remove(torrent);

    /// <summary>Connects by any transport that is switched on, and encrypts as set.</summary>
    /// <exception cref="IOException">The peer cannot be reached or is blocked.</exception>
    public async ValueTask<PeerChannel> ConnectAsync(
        IPEndPoint peer, InfoHash torrent, DialOrder order, CancellationToken cancellationToken)
    {
        if (peer.Port == 0 || !_network.Allows(peer.Address))
        {
            throw new IOException($"The address {peer} is not allowed.");
        }

        _binding.Require();
        return Watched(await _dialer.ConnectAsync(peer.Unmapped(), torrent, _transports, order, cancellationToken).ConfigureAwait(false));
    }

    public async ValueTask DisposeAsync()
    {
        _reception.Dispose();
        _utp?.Dispose();
        _binding.Dispose();
        _network.Dispose();
        foreach ((_, FilteredNetwork network) in _restricted)
        {
            network.Dispose();
        }

        await (_listening?.Unmapped ?? Task.CompletedTask).ConfigureAwait(false);
    }

    private IDisposable? Attach(LocalInterface local)
    {
        if (_route is not ProxyRoute { Proxy.IsSocks: true } socks)
        {
            return _virtual?.Listen(_datagrams, _reception.Admit) ?? _listening?.Open(local);
        }

        var relay = new Socks5Relay(socks, local, _datagrams, _time, _logger);
        _datagrams.Link = relay;
        relay.Start();
        return relay;
    }

    private async Task<Stream> ConnectTcpAsync(IPEndPoint peer, CancellationToken cancellationToken) => _virtual is null
        ? new NetworkStream(await _route.ConnectAsync(peer, cancellationToken).ConfigureAwait(false), ownsSocket: true)
        : await _virtual.ConnectAsync(peer, cancellationToken).ConfigureAwait(false);

    private PeerChannel Watched(PeerChannel channel)
    {
        _binding.Watch(channel.Stream);
        return channel;
    }

    private void OnRouteChanged() => RouteChanged?.Invoke();

    private bool IsNotBlocked(IPAddress address) => Blocklist?.Contains(address) != true;
}
