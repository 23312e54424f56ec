using Spate.Limits;

namespace Spate.Transports.Utp;

/// <summary>Fills in a packet's header and sends it. False if an MTU probe is known to be too large.</summary>
internal delegate bool PacketTransmitter(in SentPacket packet, ushort sequence, long now);

/// <summary>
/// The outgoing half of a connection: cuts bytes into packets as the windows allow, and sends again what is lost.
/// As in RACK (RFC 8985), a packet is lost when a later one has arrived and it is overdue, so reordering is not taken for loss.
/// </summary>
internal sealed class UtpSender(ushort firstSequence, PathMtu mtu, PacketTransmitter transmit)
{
    // What the common implementations can hold out of order.
    private const int MaxPackets = 900;
    private const int DuplicateAcksForLoss = 3;
    private const int MaxBackOff = 4;

    private readonly SendQueue _queue = new(firstSequence);
    private readonly RoundTrip _roundTrip = new();
    private readonly QueueingDelay _delay = new();
    private readonly Ledbat _congestion = new();
    private long _peerWindow;
    private int _flight;
    private int _lostPackets;
    private int _duplicateAcks;
    private long _turn;
    private long _latestArrivedTurn;
    private long _progressAt;
    private long _overdueAt = Microseconds.Never;
    private long _windowProbeAt = Microseconds.Never;
    private int _timeouts;
    private bool _tailProbed;

    public ushort NextSequence => _queue.NextSequence;

    public bool IsEmpty => _queue.Count == 0;

    /// <summary>When <see cref="Flush"/> next has work to do though nothing arrives.</summary>
    public long Deadline => IsEmpty ? _windowProbeAt : Math.Min(_overdueAt, Math.Min(TailProbeAt, TimeoutAt));

    private long TimeoutAt => _progressAt + (_roundTrip.Timeout << Math.Min(_timeouts, MaxBackOff));

    private long TailProbeAt => _tailProbed ? Microseconds.Never : _progressAt + _roundTrip.ProbeTimeout;

    /// <summary>Whether this could be the peer's acknowledgement, perhaps a late one, and not a stranger's guess.</summary>
    public bool IsPlausible(ushort ack) => (ushort)(NextSequence - 1 - ack) <= _queue.Count + MaxPackets;

    /// <summary>Sends a SYN or a FIN.</summary>
    public void Send(UtpPacketType type, long now) => SendNew(type, [], following: 0, isMtuProbe: false, now);

    /// <summary>Sends as much as the windows allow, and returns how much that was.</summary>
    public int Write(ReadOnlySpan<byte> data, long now)
    {
        int taken = 0;
        while (taken < data.Length && _lostPackets == 0 && _queue.Count < MaxPackets && _queue.Bytes < TransportLimits.UtpSendBytes)
        {
            ReadOnlySpan<byte> rest = data[taken..];
            int size = NextPayloadSize(rest.Length, now);
            if (size == 0)
            {
                break;
            }

            bool isMtuProbe = UtpPacket.HeaderLength + size > mtu.Size;
            taken += SendNew(UtpPacketType.Data, rest[..size], rest.Length - size, isMtuProbe, now) ? size : 0;
        }

        return taken;
    }

    /// <summary>Returns whether anything was newly acknowledged.</summary>
    public bool OnAck(in UtpPacket packet, long now)
    {
        int covered = (ushort)(packet.Ack + 1 - _queue.FirstSequence);
        if (covered > _queue.Count)
        {
            return false;
        }

        CountDuplicate(packet, covered, now);
        _peerWindow = packet.Window;
        _delay.Add(packet.Delay, now);
        (int flight, int arrived, long sample) = (_flight, 0, Microseconds.Never);
        for (int i = 0; i < covered; i++)
        {
            arrived += Acknowledge(ref _queue[0], now, ref sample);
            _queue.RemoveFirst();
        }

        for (int bit = 0; bit < Math.Min(8 * packet.SelectiveAck.Length, _queue.Count - 1); bit++)
        {
            arrived += (packet.SelectiveAck[bit / 8] >> (bit % 8)) % 2 == 1 ? Acknowledge(ref _queue[bit + 1], now, ref sample) : 0;
        }

        if (arrived > 0)
        {
            OnProgress(arrived, flight, sample, now);
        }

        return arrived > 0;
    }

    /// <summary>Acts on the timers that have run out, and sends again what is lost.</summary>
    public void Flush(long now)
    {
        if (IsEmpty)
        {
            if (now >= _windowProbeAt)
            {
                // The packet that opens the peer's window may have got lost, so a byte goes to ask.
                (_peerWindow, _windowProbeAt) = (Math.Max(_peerWindow, 1), Microseconds.Never);
            }

            return;
        }

        if (now >= TimeoutAt)
        {
            OnTimeout(now);
        }
        else if (now >= _overdueAt)
        {
            FindLosses(now);
        }
        else if (now >= TailProbeAt)
        {
            ProbeTail(now);
        }

        for (int i = 0; _lostPackets > 0 && i < _queue.Count; i++)
        {
            if (_queue[i].Delivery == Delivery.Lost)
            {
                // The oldest holds up all the rest, so it does not wait for room.
                if (i > 0 && _flight > 0 && _flight + _queue[i].Datagram.Count > _congestion.Window)
                {
                    break;
                }

                Resend(i, now);
            }
        }
    }

    /// <summary>Gives the buffers back.</summary>
    public void Clear()
    {
        while (!IsEmpty)
        {
            _queue.RemoveFirst();
        }
    }

    private int NextPayloadSize(int waiting, long now)
    {
        // At least two packets fit in the window, so that a loss can show without a timeout.
        int largest = _congestion.Window / 2;
        int probe = mtu.NextProbe;
        bool canProbe = probe > 0 && probe <= Math.Min(largest, _peerWindow) && waiting > probe;
        int size = Math.Min(waiting, (canProbe ? probe : Math.Min(mtu.Size, largest)) - UtpPacket.HeaderLength);
        if (_flight > 0)
        {
            return _flight + UtpPacket.HeaderLength + size <= Math.Min(_congestion.Window, _peerWindow) ? size : 0;
        }

        if (_peerWindow == 0)
        {
            _windowProbeAt = Math.Min(_windowProbeAt, now + (2 * _roundTrip.Timeout));
        }

        return (int)Math.Min(size, _peerWindow);
    }

    private bool SendNew(UtpPacketType type, ReadOnlySpan<byte> payload, int following, bool isMtuProbe, long now)
    {
        (_progressAt, _windowProbeAt) = (IsEmpty ? now : _progressAt, Microseconds.Never);
        ushort sequence = NextSequence;
        ref SentPacket packet = ref _queue.Add(type, payload, following);
        (packet.SentAt, packet.Turn, packet.IsMtuProbe) = (now, ++_turn, isMtuProbe);
        if (!transmit(packet, sequence, now))
        {
            mtu.OnProbeFailed(packet.Datagram.Count);
            _queue.RemoveLast();
            return false;
        }

        if (isMtuProbe)
        {
            mtu.OnProbeSent();
        }

        _flight += packet.Datagram.Count;
        return true;
    }

    private void Resend(int index, long now)
    {
        ref SentPacket packet = ref _queue[index];
        (packet.Delivery, packet.SentAt, packet.Turn, packet.WasResent) = (Delivery.InFlight, now, ++_turn, true);
        _lostPackets--;
        _flight += packet.Datagram.Count;
        transmit(packet, (ushort)(_queue.FirstSequence + index), now);
    }

    private int Acknowledge(ref SentPacket packet, long now, ref long sample)
    {
        if (packet.Delivery == Delivery.Acknowledged)
        {
            return 0;
        }

        _flight -= packet.Delivery == Delivery.InFlight ? packet.Datagram.Count : 0;
        _lostPackets -= packet.Delivery == Delivery.Lost ? 1 : 0;
        packet.Delivery = Delivery.Acknowledged;
        if (packet.IsMtuProbe)
        {
            mtu.OnProbeArrived(packet.Datagram.Count);
        }

        // Of a packet sent twice, either copy may have arrived; an answer sooner than any round trip is the first one's.
        long elapsed = now - packet.SentAt;
        sample = packet.WasResent ? sample : Math.Min(sample, elapsed);
        if (!packet.WasResent || elapsed >= _roundTrip.Least)
        {
            _latestArrivedTurn = Math.Max(_latestArrivedTurn, packet.Turn);
        }

        return packet.Datagram.Count;
    }

    private void OnProgress(int arrived, int flight, long sample, long now)
    {
        if (sample != Microseconds.Never)
        {
            _roundTrip.Add(sample);
        }

        // No queue is longer than the round trip has grown, which keeps drifting clocks from passing for one.
        long delay = Math.Clamp(_roundTrip.Latest - _roundTrip.Least, 0, _delay.Current);
        _congestion.OnAcknowledged(arrived, flight, delay, mtu.Size);
        (_progressAt, _timeouts, _tailProbed) = (now, 0, false);
        FindLosses(now);
    }

    // For peers that send no selective acknowledgements.
    private void CountDuplicate(in UtpPacket packet, int covered, long now)
    {
        if (covered > 0 || IsEmpty)
        {
            _duplicateAcks = 0;
        }
        else if (packet.Type == UtpPacketType.State && packet.SelectiveAck.IsEmpty && packet.Window <= _peerWindow
            && ++_duplicateAcks >= DuplicateAcksForLoss && now - _queue[0].SentAt > _roundTrip.Smoothed && !_queue[0].WasResent)
        {
            OnLoss(ref _queue[0], now);
        }
    }

    private void FindLosses(long now)
    {
        long allowance = Math.Max(_roundTrip.Latest, _roundTrip.Smoothed) + Math.Max(_roundTrip.Smoothed / 4, Microseconds.Millisecond);
        _overdueAt = Microseconds.Never;
        for (int i = 0; i < _queue.Count; i++)
        {
            ref SentPacket packet = ref _queue[i];
            if (packet.Turn > _latestArrivedTurn && !packet.WasResent)
            {
                break;
            }

            if (packet.Delivery == Delivery.InFlight && packet.Turn < _latestArrivedTurn)
            {
                if (now >= packet.SentAt + allowance)
                {
                    OnLoss(ref packet, now);
                }
                else
                {
                    _overdueAt = Math.Min(_overdueAt, packet.SentAt + allowance);
                }
            }
        }
    }

    private void OnLoss(ref SentPacket packet, long now)
    {
        if (packet.Delivery == Delivery.InFlight && !packet.IsMtuProbe)
        {
            _congestion.OnLoss(packet.SentAt, now);
        }

        MarkLost(ref packet);
    }

    private void MarkLost(ref SentPacket packet)
    {
        if (packet.Delivery != Delivery.InFlight)
        {
            return;
        }

        // uTP cannot cut a packet again, so a probe that was too large goes the next time in fragments.
        if (packet.IsMtuProbe)
        {
            mtu.OnProbeFailed(packet.Datagram.Count);
        }

        (packet.Delivery, packet.IsMtuProbe) = (Delivery.Lost, false);
        _flight -= packet.Datagram.Count;
        _lostPackets++;
    }

    private void ProbeTail(long now)
    {
        _tailProbed = true;
        for (int i = _queue.Count - 1; i >= 0; i--)
        {
            if (_queue[i] is { Delivery: Delivery.InFlight, IsMtuProbe: false })
            {
                MarkLost(ref _queue[i]);
                Resend(i, now);
                return;
            }
        }
    }

    private void OnTimeout(long now)
    {
        if (_queue[0].Type == UtpPacketType.Data)
        {
            _congestion.OnTimeout(_queue[0].SentAt, now);
        }

        // A peer may have dropped what it once acknowledged selectively.
        if (_queue[0].Delivery == Delivery.Acknowledged)
        {
            (_queue[0].Delivery, _queue[0].IsMtuProbe) = (Delivery.Lost, false);
            _lostPackets++;
        }

        for (int i = 0; i < _queue.Count; i++)
        {
            MarkLost(ref _queue[i]);
        }

        (_progressAt, _overdueAt, _tailProbed) = (now, Microseconds.Never, true);
        _timeouts++;
    }
}
