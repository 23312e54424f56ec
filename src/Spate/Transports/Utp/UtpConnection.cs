using Spate.Limits;

namespace Spate.Transports.Utp;

internal enum UtpState
{
    /// <summary>Our SYN is unanswered.</summary>
    Connecting,

    /// <summary>The peer's SYN is answered, but nothing shows yet that it came from where it said.</summary>
    Answering,

    Open,

    /// <summary>Closed on this side; what was written, and then a FIN, is still being delivered.</summary>
    Closing,

    Closed,
}

/// <summary>
/// One uTP connection (BEP 29), without I/O, clock or lock: it is given packets, bytes and the time, and hands datagrams to a path.
/// <see cref="Flush"/> is due after each burst of <see cref="Receive"/>, and at <see cref="Deadline"/>.
/// </summary>
internal sealed class UtpConnection
{
    // Routers forget a silent UDP flow after as little as 30 s.
    private const long KeepAliveInterval = 25 * Microseconds.Second;

    private readonly IUtpPath _path;
    private readonly UtpPathTraits _traits;
    private readonly PathMtu _mtu;
    private readonly UtpSender _sender;
    private readonly UtpReceiver _receiver;
    private long _stateChangedAt;
    private long _awaitedSince;
    private long _sentAt;
    private uint _peerDelay;
    private int _advertisedWindow;
    private ushort? _finSequence;
    private bool _largePacketsAgreed;
    private bool _ackIsDue;

    private UtpConnection(ushort receiveId, ushort sendId, ushort firstSequence, IUtpPath path, UtpPathTraits traits, long now)
    {
        (ReceiveId, SendId, _path, _traits) = (receiveId, sendId, path, traits);
        _mtu = new PathMtu(traits.MaxDatagramSize);
        _sender = new UtpSender(firstSequence, _mtu, Transmit);
        _receiver = new UtpReceiver(traits.ReceiveWindow);
        _stateChangedAt = _awaitedSince = _sentAt = now;
    }

    public ushort ReceiveId { get; }

    public ushort SendId { get; }

    public UtpState State { get; private set; }

    /// <summary>Why the connection broke, if it did.</summary>
    public string? Failure { get; private set; }

    public int Available => _receiver.Available;

    /// <summary>Whether the peer has closed, and all that it sent has arrived.</summary>
    public bool PeerHasFinished => _receiver.IsComplete;

    public int PacketSize => _mtu.Size;

    public long Deadline => State == UtpState.Closed ? Microseconds.Never : Math.Min(_sender.Deadline, Math.Min(GiveUpAt, KeepAliveAt));

    private long KeepAliveAt => State == UtpState.Open ? _sentAt + KeepAliveInterval : Microseconds.Never;

    private long GiveUpAt => State != UtpState.Open ? _stateChangedAt + (long)TransportLimits.UtpOpenAndCloseTimeout.TotalMicroseconds
        : _sender.IsEmpty ? Microseconds.Never
        : _awaitedSince + (long)TransportLimits.UtpSilenceTimeout.TotalMicroseconds;

    /// <summary>Makes the calling side. <see cref="Start"/> sends its SYN.</summary>
    public static UtpConnection Call(ushort id, ushort firstSequence, IUtpPath path, UtpPathTraits traits, long now) =>
        new(id, (ushort)(id + 1), firstSequence, path, traits, now);

    /// <summary>Makes the called side, which is to receive the same SYN next.</summary>
    public static UtpConnection Answer(in UtpPacket syn, ushort firstSequence, IUtpPath path, UtpPathTraits traits, long now)
    {
        var connection = new UtpConnection((ushort)(syn.ConnectionId + 1), syn.ConnectionId, firstSequence, path, traits, now);
        (connection.State, connection._receiver.Ack) = (UtpState.Answering, syn.Sequence);
        connection.AgreeOnPacketSize(syn);
        return connection;
    }

    public void Start(long now) => _sender.Send(UtpPacketType.Syn, now);

    public void Receive(in UtpPacket packet, long now)
    {
        if (State == UtpState.Closed || !Belongs(packet))
        {
            return;
        }

        if (packet.Type == UtpPacketType.Reset)
        {
            End(State == UtpState.Connecting ? "refused the connection" : "reset the connection");
            return;
        }

        _peerDelay = packet.Timestamp == 0 ? 0 : (uint)now - packet.Timestamp;
        if (packet.Type == UtpPacketType.Syn)
        {
            _ackIsDue = true;
            return;
        }

        if (State == UtpState.Connecting)
        {
            _receiver.Ack = (ushort)(packet.Sequence - 1);
            AgreeOnPacketSize(packet);

            // The answer lets the peer know that the connection is real, even if nothing is written at once.
            _ackIsDue = true;
        }

        State = State == UtpState.Closing ? State : UtpState.Open;

        // A peer whose window is full has a reason to take nothing.
        if (_sender.OnAck(packet, now) || packet.Window < _mtu.Size)
        {
            _awaitedSince = now;
        }

        if (packet.Type != UtpPacketType.State)
        {
            _receiver.Accept(packet);
            _ackIsDue = true;
        }
    }

    /// <summary>Sends whatever is due: lost packets, the FIN, and one acknowledgement for all that has arrived.</summary>
    public void Flush(long now)
    {
        if (State == UtpState.Closed)
        {
            return;
        }

        if (now >= GiveUpAt)
        {
            End("did not answer");
            return;
        }

        _sender.Flush(now);
        if (State == UtpState.Closing)
        {
            ContinueClosing(now);
        }
        else if (_ackIsDue || now >= KeepAliveAt)
        {
            SendControl(UtpPacketType.State, now);
        }
    }

    /// <summary>Sends as much as the windows allow, and returns how much that was.</summary>
    public int Write(ReadOnlySpan<byte> data, long now)
    {
        _awaitedSince = _sender.IsEmpty ? now : _awaitedSince;
        return State == UtpState.Open ? _sender.Write(data, now) : 0;
    }

    public int Read(Span<byte> destination, long now)
    {
        int count = _receiver.Read(destination);
        int half = _traits.ReceiveWindow / 2;
        if (State == UtpState.Open && _advertisedWindow < half && _receiver.Window >= half)
        {
            SendControl(UtpPacketType.State, now);
        }

        return count;
    }

    /// <summary>Ends the connection once the peer has what was written.</summary>
    public void Close(long now)
    {
        if (State == UtpState.Open)
        {
            (State, _stateChangedAt) = (UtpState.Closing, now);
            ContinueClosing(now);
        }
        else if (State != UtpState.Closing)
        {
            Abort(now);
        }
    }

    /// <summary>Ends the connection at once.</summary>
    public void Abort(long now)
    {
        if (State is UtpState.Open or UtpState.Closing)
        {
            SendControl(UtpPacketType.Reset, now);
        }

        _receiver.Discard();
        End("was disconnected");
    }

    // Anyone can send a datagram in the peer's name, so one that does not fit is dropped and harms nothing.
    private bool Belongs(in UtpPacket packet) => packet.Type switch
    {
        UtpPacketType.Syn => State == UtpState.Answering,
        UtpPacketType.Reset => _sender.IsPlausible(packet.Ack) || packet.Ack == _sender.NextSequence,

        // Only the answer to our SYN tells where the peer's numbers start: data may have overtaken it.
        _ when State == UtpState.Connecting => packet.Type == UtpPacketType.State && packet.Ack == (ushort)(_sender.NextSequence - 1),
        _ when State == UtpState.Answering => packet.Ack == (ushort)(_sender.NextSequence - 1),
        _ => _sender.IsPlausible(packet.Ack),
    };

    private void AgreeOnPacketSize(in UtpPacket packet)
    {
        _largePacketsAgreed = packet.TakesLargePackets && _traits.OffersLargePackets;
        if (_largePacketsAgreed)
        {
            _mtu.Raise(TransportLimits.MaxDatagramSize);
        }
    }

    private void ContinueClosing(long now)
    {
        _receiver.Discard();
        bool finIsAcknowledged = _sender.IsEmpty && _finSequence is not null;

        // Some peers stop reading at a FIN even if packets before it are missing, so it waits for them.
        if (_sender.IsEmpty && _finSequence is null)
        {
            _finSequence = _sender.NextSequence;
            _sender.Send(UtpPacketType.Fin, now);
        }

        if (_ackIsDue)
        {
            SendControl(UtpPacketType.State, now);
        }

        if (finIsAcknowledged)
        {
            End(failure: null);
        }
    }

    private void End(string? failure)
    {
        if (State != UtpState.Closed)
        {
            (State, Failure) = (UtpState.Closed, failure);
            _sender.Clear();
        }
    }

    private bool Transmit(in SentPacket packet, ushort sequence, long now)
    {
        if (packet.Type != UtpPacketType.Data)
        {
            SendControl(packet.Type, sequence, now);
            return true;
        }

        Header(packet.Type, sequence, now).WriteHeader(packet.Datagram);
        if (!packet.IsMtuProbe)
        {
            _path.Send(packet.Datagram);
        }
        else if (!_path.SendWhole(packet.Datagram))
        {
            return false;
        }

        // A data packet has no room for a selective acknowledgement.
        OnSent(acknowledgedAll: !_receiver.HasGaps, now);
        return true;
    }

    // Nothing counts on from a FIN: libtorrent ignores a packet that does.
    private void SendControl(UtpPacketType type, long now) => SendControl(type, _finSequence ?? _sender.NextSequence, now);

    private void SendControl(UtpPacketType type, ushort sequence, long now)
    {
        Span<byte> datagram = stackalloc byte[UtpPacket.MaxHeaderLength];
        scoped UtpPacket packet = Header(type, sequence, now);
        packet.TakesLargePackets =
            type == UtpPacketType.Syn ? _traits.OffersLargePackets : State == UtpState.Answering && _largePacketsAgreed;
        packet.SelectiveAck = type == UtpPacketType.State ? _receiver.SelectiveAck(stackalloc byte[UtpPacket.MaxSelectiveAckLength]) : [];
        _path.Send(datagram[..packet.WriteHeader(datagram)]);
        OnSent(acknowledgedAll: true, now);
    }

    private void OnSent(bool acknowledgedAll, long now) =>
        (_sentAt, _advertisedWindow, _ackIsDue) = (now, _receiver.Window, _ackIsDue && !acknowledgedAll);

    private UtpPacket Header(UtpPacketType type, ushort sequence, long now) => new()
    {
        Type = type,
        ConnectionId = type == UtpPacketType.Syn ? ReceiveId : SendId,
        Timestamp = (uint)now,
        Delay = _peerDelay,
        Window = (uint)_receiver.Window,
        Sequence = sequence,
        Ack = _receiver.Ack,
    };
}
