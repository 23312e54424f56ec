using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using Spate.Limits;
using Spate.Transports.Udp;

namespace Spate.Transports.Utp;

/// <summary>All the uTP connections of one UDP port: makes them, accepts them, and gives each its packets.</summary>
internal sealed class UtpSocket : IDisposable
{
    // Ethernet's 1,500 bytes, less the IP and UDP headers.
    private const int MaxV4Datagram = 1472;
    private const int MaxV6Datagram = 1452;

    private readonly ConcurrentDictionary<(IPEndPoint Peer, ushort Id), UtpStream> _streams = new();
    private readonly ConcurrentQueue<UtpStream> _inBurst = new();
    private readonly Queue<UtpStream> _answered = new();
    private readonly Lock _answering = new();
    private readonly SharedDatagramSocket _port;
    private readonly Action<PeerChannel>? _accepted;
    private readonly UtpClock _clock;
    private readonly IDisposable _subscription;
    private int _count;
    private volatile bool _disposed;

    /// <param name="port">The port, which other protocols share.</param>
    /// <param name="accepted">Takes incoming connections; null to refuse them.</param>
    /// <param name="time">The source of time.</param>
    public UtpSocket(SharedDatagramSocket port, Action<PeerChannel>? accepted, TimeProvider time)
    {
        (_port, _accepted) = (port, accepted);
        _clock = new UtpClock(time, OnClockRang);
        port.Drained += EndBurst;
        _subscription = port.Subscribe(OnDatagram);
    }

    public int Count => _count;

    /// <exception cref="IOException">The peer refused or did not answer.</exception>
    public async Task<Stream> ConnectAsync(IPEndPoint peer, CancellationToken cancellationToken)
    {
        if (_disposed || _port.Link is not { } link || !link.Reaches(peer.AddressFamily))
        {
            throw new IOException($"Cannot connect to {peer} over uTP: there is no way to send datagrams.");
        }

        UtpStream? stream = null;
        while (stream is null)
        {
            stream = TryAdd(UtpConnection.Call(RandomNumber(), RandomNumber(), new Path(_port, peer), TraitsOf(peer), _clock.Now), peer);
        }

        try
        {
            await stream.ConnectAsync(cancellationToken).ConfigureAwait(false);
            return stream;
        }
        catch
        {
            stream.Abort();
            throw;
        }
    }

    public void Dispose()
    {
        _disposed = true;
        _subscription.Dispose();
        _port.Drained -= EndBurst;
        foreach ((_, UtpStream stream) in _streams)
        {
            stream.Abort();
        }

        _clock.Dispose();
    }

    private static ushort RandomNumber() => (ushort)RandomNumberGenerator.GetInt32(ushort.MaxValue + 1);

    private bool OnDatagram(ReadOnlySpan<byte> datagram, IPEndPoint sender)
    {
        if (!UtpPacket.TryParse(datagram, out UtpPacket packet))
        {
            return false;
        }

        if ((Find(packet, sender) ?? Answer(packet, sender)) is not { } stream)
        {
            Refuse(packet, sender);
            return true;
        }

        bool wasAnswering = stream.State == UtpState.Answering;
        if (stream.Receive(packet))
        {
            _inBurst.Enqueue(stream);
        }

        if (wasAnswering && stream.State == UtpState.Open)
        {
            _accepted!(new PeerChannel(stream, sender, PeerTransport.Utp));
        }

        return true;
    }

    private UtpStream? Find(in UtpPacket packet, IPEndPoint sender)
    {
        ushort id = packet.ConnectionId;
        return packet.Type switch
        {
            UtpPacketType.Syn => Find(sender, id + 1),

            // A peer that has forgotten a connection can only echo the id that we send with.
            UtpPacketType.Reset => Find(sender, id) ?? SendingWith(id, Find(sender, id + 1)) ?? SendingWith(id, Find(sender, id - 1)),
            _ => Find(sender, id),
        };

        static UtpStream? SendingWith(ushort id, UtpStream? stream) => stream?.SendId == id ? stream : null;
    }

    private UtpStream? Find(IPEndPoint peer, int id) => _streams.TryGetValue((peer, (ushort)id), out UtpStream? stream) ? stream : null;

    private UtpStream? Answer(in UtpPacket packet, IPEndPoint sender)
    {
        if (packet.Type != UtpPacketType.Syn || _accepted is null || _count >= TransportLimits.MaxUtpConnections)
        {
            return null;
        }

        var connection = UtpConnection.Answer(packet, RandomNumber(), new Path(_port, sender), TraitsOf(sender), _clock.Now);
        UtpStream? stream = TryAdd(connection, sender);
        if (stream is not null)
        {
            lock (_answering)
            {
                // A flood of SYNs pushes out the oldest that were never followed up.
                _answered.Enqueue(stream);
                while (_answered.TryPeek(out UtpStream? oldest)
                    && (oldest.State != UtpState.Answering || _answered.Count > TransportLimits.MaxIncomingHandshakes))
                {
                    if (_answered.Dequeue().State == UtpState.Answering)
                    {
                        oldest.Abort();
                    }
                }
            }
        }

        return stream;
    }

    // The reset is no larger than what it answers, so it amplifies nothing.
    private void Refuse(in UtpPacket packet, IPEndPoint sender)
    {
        if (packet.Type is not (UtpPacketType.Reset or UtpPacketType.State))
        {
            Span<byte> reset = stackalloc byte[UtpPacket.HeaderLength];
            new UtpPacket { Type = UtpPacketType.Reset, ConnectionId = packet.ConnectionId, Ack = packet.Sequence }.WriteHeader(reset);
            _port.Send(reset, sender);
        }
    }

    private UtpStream? TryAdd(UtpConnection connection, IPEndPoint peer)
    {
        var stream = new UtpStream(connection, peer, _clock, Remove);
        if (!_streams.TryAdd((peer, connection.ReceiveId), stream))
        {
            return null;
        }

        Interlocked.Increment(ref _count);
        return stream;
    }

    private void Remove(UtpStream stream)
    {
        if (_streams.TryRemove(KeyValuePair.Create((stream.Peer, stream.ReceiveId), stream)))
        {
            Interlocked.Decrement(ref _count);
        }
    }

    private UtpPathTraits TraitsOf(IPEndPoint peer)
    {
        // No slow link spreads out a nearby peer's window: all of it must fit in the socket's buffer.
        int burst = peer.Address.IsLocal() ? _port.Link?.BurstCapacity ?? 0 : 0;
        return new UtpPathTraits(
            peer.AddressFamily == AddressFamily.InterNetwork ? MaxV4Datagram : MaxV6Datagram,
            burst > 0 ? Math.Min(burst, TransportLimits.UtpReceiveBytes) : TransportLimits.UtpReceiveBytes,
            OffersLargePackets: burst > 2 * TransportLimits.MaxDatagramSize);
    }

    private void EndBurst()
    {
        while (_inBurst.TryDequeue(out UtpStream? stream))
        {
            stream.EndBurst();
        }
    }

    private void OnClockRang()
    {
        long now = _clock.Now;
        foreach ((_, UtpStream stream) in _streams)
        {
            stream.OnClockRang(now);
        }
    }

    private sealed class Path(SharedDatagramSocket port, IPEndPoint peer) : IUtpPath
    {
        public void Send(ReadOnlySpan<byte> datagram) => port.Send(datagram, peer);

        public bool SendWhole(ReadOnlySpan<byte> datagram) => port.SendWhole(datagram, peer);
    }
}
