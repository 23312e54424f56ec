using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using System.Text;
using Spate.Transports;
using Spate.WebRtc.Ice;

namespace Spate.WebRtc.Sessions;

/// <summary>
/// A local port and the connections that share it. Checks find their connection by name, and all else by the address from which
/// a genuine check came. The port closes with the last of its users: its opener, and each connection.
/// </summary>
internal sealed class UdpPort
{
    private readonly ConcurrentDictionary<string, PeerConnection> _byName = new();
    private readonly ConcurrentDictionary<SocketAddress, PeerConnection> _byAddress = new();
    private readonly ReflexiveLookup _lookup;
    private readonly Socket[] _sockets;
    private int _users = 1;

    private UdpPort(IReadOnlyList<Socket> sockets)
    {
        _sockets = [.. sockets];
        _lookup = new ReflexiveLookup((datagram, server) => Send(datagram, server.Serialize()));
        Candidates = HostCandidates.Of(sockets.Select(socket => (IPEndPoint)socket.LocalEndPoint!));
        Array.ForEach(_sockets, socket => _ = ReceiveAsync(socket));
    }

    public IReadOnlyList<Candidate> Candidates { get; private set; }

    /// <summary>Opens a port, and asks the STUN servers how it looks from outside.</summary>
    /// <exception cref="IOException">The bound interface is gone.</exception>
    public static async Task<UdpPort> OpenAsync(IPluginHost host, IReadOnlyList<EndPoint> stunServers, INetwork network)
    {
        var port = new UdpPort(host.OpenUdpSockets());
        if (await port._lookup.FindAsync(stunServers, network, host.TimeProvider).ConfigureAwait(false) is { } outside
            && !port.Candidates.Any(candidate => candidate.EndPoint.Equals(outside)))
        {
            port.Candidates = [.. port.Candidates, Candidate.Reflexive(outside, rank: 0)];
        }

        return port;
    }

    /// <summary>Routes a connection's datagrams until it closes. Only one who is using the port may call this.</summary>
    public void Add(PeerConnection connection)
    {
        Interlocked.Increment(ref _users);
        _byName[connection.Credentials.Name] = connection;
        _ = RemoveWhenClosedAsync(connection);
    }

    public void Release()
    {
        if (Interlocked.Decrement(ref _users) == 0)
        {
            Array.ForEach(_sockets, socket => socket.Dispose());
        }
    }

    public void Send(ReadOnlySpan<byte> datagram, SocketAddress receiver)
    {
        try
        {
            foreach (Socket socket in _sockets)
            {
                if (socket.AddressFamily == receiver.Family)
                {
                    socket.SendTo(datagram, SocketFlags.None, receiver);
                }
            }
        }
        catch (Exception error) when (error is SocketException or ObjectDisposedException)
        {
            // Lost, as it might have been on the way.
        }
    }

    private async Task RemoveWhenClosedAsync(PeerConnection connection)
    {
        await connection.Closed.ConfigureAwait(false);
        _byName.TryRemove(connection.Credentials.Name, out _);
        foreach (KeyValuePair<SocketAddress, PeerConnection> route in _byAddress.Where(route => route.Value == connection))
        {
            _byAddress.TryRemove(route);
        }

        Release();
    }

    private async Task ReceiveAsync(Socket socket)
    {
        byte[] buffer = new byte[WebRtcLimits.DatagramBytes];
        var sender = new SocketAddress(socket.AddressFamily);
        var template = new IPEndPoint(IPAddress.Any, 0);
        while (true)
        {
            try
            {
                int length = await socket.ReceiveFromAsync(buffer, SocketFlags.None, sender).ConfigureAwait(false);

                // The first byte tells DTLS from STUN (RFC 7983).
                if (length > 0 && buffer[0] is >= 20 and < 64)
                {
                    _byAddress.GetValueOrDefault(sender)?.Receive(buffer.AsSpan(0, length));
                }
                else if (StunMessage.TryParse(buffer.AsSpan(0, length), out StunMessage message))
                {
                    Deliver(message, (IPEndPoint)template.Create(sender));
                }
            }
            catch (SocketException)
            {
                // Windows reports here that an earlier datagram found no listener.
            }
            catch (ObjectDisposedException)
            {
                // If any connection is left, it was the client that closed the socket, as the bound interface went.
                _byName.Values.ToList().ForEach(connection => connection.Dispose());
                return;
            }
        }
    }

    private void Deliver(StunMessage message, IPEndPoint sender)
    {
        if (_lookup.TryReceive(message))
        {
            return;
        }

        foreach (PeerConnection connection in AddresseesOf(message))
        {
            if (connection.Receive(message, sender))
            {
                _byAddress.TryAdd(sender.Serialize(), connection);
                return;
            }
        }
    }

    // A check is for "ours:theirs". A reply bears no name, so each connection looks for its transaction.
    private IEnumerable<PeerConnection> AddresseesOf(StunMessage message)
    {
        if (message.Type != StunType.Request)
        {
            return _byName.Select(entry => entry.Value);
        }

        message.TryGet(StunField.Username, out ReadOnlySpan<byte> names);
        return _byName.TryGetValue(Encoding.ASCII.GetString(names).Split(':')[0], out PeerConnection? named) ? [named] : [];
    }
}
