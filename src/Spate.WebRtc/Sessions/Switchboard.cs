using System.Net;
using System.Security.Cryptography;
using System.Text;
using Microsoft.Extensions.Logging;
using Spate.Metadata;
using Spate.Transports;
using Spate.WebRtc.Dtls;

namespace Spate.WebRtc.Sessions;

/// <summary>A peer as a tracker names it.</summary>
internal readonly record struct SwarmMember(InfoHash Swarm, string PeerId);

/// <summary>Makes offers and answers for all of a client's torrents, and hands the connections that open to the engine.</summary>
internal sealed partial class Switchboard : IDisposable
{
    private readonly Lock _lock = new();
    private readonly Dictionary<(InfoHash Swarm, string Id), PeerConnection> _offers = [];
    private readonly HashSet<PeerConnection> _connections = [];
    private readonly HashSet<SwarmMember> _connected = [];
    private readonly IPluginHost _host;
    private readonly IReadOnlyList<EndPoint> _stunServers;
    private readonly Lazy<DtlsIdentity> _identity;
    private readonly OfferPorts _offerPorts;
    private readonly ILogger _logger;
    private int _connecting;
    private bool _disposed;

    public Switchboard(IPluginHost host, IReadOnlyList<EndPoint> stunServers)
    {
        _host = host;
        _stunServers = stunServers;
        _identity = new(() => DtlsIdentity.Create(host.TimeProvider.GetUtcNow()));
        _offerPorts = new OfferPorts(OpenPortAsync, host.TimeProvider);
        _logger = host.LoggerFactory.CreateLogger<Switchboard>();
        PeerId = Encoding.Latin1.GetString(host.PeerId.Span);
    }

    /// <summary>Our peer id as trackers write it, a character for each byte.</summary>
    public string PeerId { get; }

    /// <summary>Makes up to that many offers.</summary>
    /// <exception cref="IOException">No port can be opened.</exception>
    public Task<List<(string Id, string Description)>> OfferAsync(
        InfoHash swarm, int count, INetwork network, CancellationToken cancellationToken) =>
        _offerPorts.UseAsync(network, port => Offer(swarm, count, network, port), cancellationToken);

    /// <summary>Takes a peer's answer to one of our offers.</summary>
    public void Accept(SwarmMember peer, string offerId, string answer)
    {
        PeerConnection? connection;
        lock (_lock)
        {
            _offers.Remove((peer.Swarm, offerId), out connection);
        }

        if (connection is not null && Admit(peer, answer) is { } remote)
        {
            _ = ConnectAsync(connection, peer, remote);
        }
        else
        {
            connection?.Dispose();
        }
    }

    /// <summary>Answers a peer's offer. Null if we decline it.</summary>
    public async Task<string?> AnswerAsync(SwarmMember peer, string offer, INetwork network)
    {
        if (Admit(peer, offer) is not { } remote)
        {
            return null;
        }

        UdpPort port;
        try
        {
            // An answer has a port of its own. Were both ends shared, two connections to one Spate could not be told apart.
            port = await OpenPortAsync(network).ConfigureAwait(false);
        }
        catch (IOException error)
        {
            Interlocked.Decrement(ref _connecting);
            LogDeclined(peer.Swarm, error.Message);
            return null;
        }

        PeerConnection connection = Create(port, network, isOfferer: false);
        port.Release();
        _ = ConnectAsync(connection, peer, remote);
        return connection.Describe(port.Candidates).ToString();
    }

    public void Dispose()
    {
        PeerConnection[] connections;
        lock (_lock)
        {
            _disposed = true;
            connections = [.. _connections, .. _offers.Values];
        }

        Array.ForEach(connections, connection => connection.Dispose());
        _offerPorts.Dispose();
    }

    private Task<UdpPort> OpenPortAsync(INetwork network) => UdpPort.OpenAsync(_host, _stunServers, network);

    private PeerConnection Create(UdpPort port, INetwork network, bool isOfferer)
    {
        var connection = new PeerConnection(_identity.Value, isOfferer, network.Allows, port.Send, _host.TimeProvider);
        port.Add(connection);
        return connection;
    }

    private List<(string Id, string Description)> Offer(InfoHash swarm, int count, INetwork network, UdpPort port)
    {
        List<(string, string)> offers = [];
        lock (_lock)
        {
            while (offers.Count < count && _offers.Count < WebRtcLimits.UnansweredOffers && !_disposed)
            {
                string id = RandomNumberGenerator.GetHexString(20);
                PeerConnection connection = _offers[(swarm, id)] = Create(port, network, isOfferer: true);
                offers.Add((id, connection.Describe(port.Candidates).ToString()));
                _ = ForgetWhenClosedAsync((swarm, id), connection);
            }
        }

        return offers;
    }

    private async Task ForgetWhenClosedAsync((InfoHash, string) offer, PeerConnection connection)
    {
        await connection.Closed.ConfigureAwait(false);
        lock (_lock)
        {
            _offers.Remove(offer);
        }
    }

    /// <summary>Reads a peer's description, and takes a place among those connecting. Null if the peer is unwanted.</summary>
    private SessionDescription? Admit(SwarmMember peer, string description)
    {
        try
        {
            var remote = SessionDescription.Parse(description);
            lock (_lock)
            {
                // Only an open connection makes a peer unwanted: if two that offer at once each declined, neither would connect.
                if (peer.PeerId == PeerId || _connected.Contains(peer) || _connecting >= WebRtcLimits.Connecting || _disposed)
                {
                    return null;
                }

                Interlocked.Increment(ref _connecting);
                return remote;
            }
        }
        catch (FormatException error)
        {
            LogDeclined(peer.Swarm, error.Message);
            return null;
        }
    }

    private async Task ConnectAsync(PeerConnection connection, SwarmMember peer, SessionDescription remote)
    {
        lock (_lock)
        {
            _connections.Add(connection);
            if (_disposed)
            {
                connection.Dispose();
            }
        }

        connection.Start(remote);
        PeerChannel? channel = await connection.Opened.ConfigureAwait(false);
        Interlocked.Decrement(ref _connecting);
        if (channel is not null)
        {
            lock (_lock)
            {
                _connected.Add(peer);
            }

            _host.AddPeer(peer.Swarm, channel);
        }

        string reason = await connection.Closed.ConfigureAwait(false);
        LogEnded(peer.Swarm, channel?.RemoteEndPoint, reason);
        lock (_lock)
        {
            _connections.Remove(connection);
            if (channel is not null)
            {
                _connected.Remove(peer);
            }
        }
    }

    [LoggerMessage(LogLevel.Debug, "Declined a WebRTC peer of {Swarm}: {Reason}")]
    private partial void LogDeclined(InfoHash swarm, string reason);

    [LoggerMessage(LogLevel.Debug, "A WebRTC connection of {Swarm} ({Peer}) ended: {Reason}")]
    private partial void LogEnded(InfoHash swarm, IPEndPoint? peer, string reason);
}
