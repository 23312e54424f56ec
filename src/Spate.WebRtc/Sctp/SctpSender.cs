using System.Buffers.Binary;

namespace Spate.WebRtc.Sctp;

/// <summary>
/// Sends chunks within the congestion and receive windows until they are acknowledged. A chunk is lost when one sent three turns
/// later has arrived, which also finds a lost retransmission without waiting for the timer.
/// </summary>
internal sealed class SctpSender(uint firstTsn)
{
    private const int SackHeaderLength = 12;
    private const int ReorderingTurns = 3;

    private readonly SendQueue _queue = new();
    private readonly CongestionControl _congestion = new();
    private uint _firstTsn = firstTsn;
    private ushort _sequence;

    // The first _sent chunks of the queue have gone out at least once.
    private int _sent;
    private int _lost;
    private int _bytesInFlight;
    private int _unsentBytes;
    private long _turns;
    private long _latestArrival;

    // Losses among the turns up to this one are one event, which the window has already paid for.
    private long _recoveryTurn;
    private bool _resendAtOnce;
    private int _timeouts;

    public uint PeerWindow { get; set; }

    public TimeSpan Deadline { get; private set; } = Moments.Never;

    public bool HasRoom => _unsentBytes < WebRtcLimits.UnsentBytes && _queue.Count < WebRtcLimits.ChunksInFlight;

    public bool IsDrained => _queue.Count == 0;

    public bool HasGivenUp => _timeouts > WebRtcLimits.Retransmissions;

    private bool IsProbing => _sent == 1 && PeerWindow < _queue[0].Payload.Count;

    /// <summary>Queues a message. There is one sequence, so all messages must be for one stream.</summary>
    public void Enqueue(ushort stream, uint protocol, ReadOnlySpan<byte> message)
    {
        _queue.Add(new DataHeader(stream, _sequence++, protocol, DataMarks.None), message);
        _unsentBytes += message.Length;
    }

    public void ReceiveSack(ReadOnlySpan<byte> sack, TimeSpan now)
    {
        // One that is overtaken wraps around to a huge count, like one for what was never sent.
        uint count = sack.Length < SackHeaderLength ? uint.MaxValue : BinaryPrimitives.ReadUInt32BigEndian(sack) + 1 - _firstTsn;
        if (count > _sent)
        {
            return;
        }

        int before = _bytesInFlight;
        long latestBefore = _latestArrival;
        TimeSpan? sentAt = null;
        for (; count > 0; count--, _sent--, _firstTsn++)
        {
            Arrived(ref _queue[0], ref sentAt);
            _queue.RemoveFirst();
            Deadline = now + _congestion.Timeout;
        }

        ReadGapReports(sack, ref sentAt);
        if (sentAt is { } time)
        {
            _congestion.Measured(now - time);
        }

        if (_latestArrival > Math.Max(latestBefore, _recoveryTurn) && before + DataHeader.MaxPayload > _congestion.Window)
        {
            _congestion.Grow(before - _bytesInFlight);
        }

        FindLosses();
        bool wasProbing = IsProbing;
        PeerWindow = BinaryPrimitives.ReadUInt32BigEndian(sack[4..]);
        if (wasProbing && !IsProbing && _queue[0].State == ChunkState.InFlight)
        {
            // The window has opened, and the probe that it turned away need not wait for the timer.
            MarkLost(ref _queue[0]);
        }

        Deadline = _sent == 0 ? Moments.Never : Deadline;
        _timeouts = 0;
    }

    /// <summary>Writes whatever the windows allow: first what was lost, then what is new.</summary>
    public void Transmit(PacketWriter writer, TimeSpan now)
    {
        if (now >= Deadline)
        {
            TimeOut();
        }

        for (int i = 0; _lost > 0 && i < _sent && (_resendAtOnce || _bytesInFlight < _congestion.Window); i++)
        {
            if (_queue[i].State == ChunkState.Lost)
            {
                (_queue[i].WasResent, _resendAtOnce) = (true, false);
                _lost--;
                Send(i, writer, now, DataMarks.AckNow);
            }
        }

        while (_lost == 0 && _sent < _queue.Count && _bytesInFlight < _congestion.Window && PeerHasRoomFor(_queue[_sent].Payload.Count))
        {
            _unsentBytes -= _queue[_sent].Payload.Count;
            _sent++;
            Send(_sent - 1, writer, now, _sent == _queue.Count ? DataMarks.AckNow : DataMarks.None);
        }
    }

    // With nothing outstanding, one chunk may probe a closed window.
    private bool PeerHasRoomFor(int length) => _sent == 0 || _bytesInFlight + length <= PeerWindow;

    private void Send(int index, PacketWriter writer, TimeSpan now, DataMarks extra)
    {
        ref OutgoingChunk chunk = ref _queue[index];
        (chunk.State, chunk.SentAt, chunk.Turn) = (ChunkState.InFlight, now, ++_turns);
        _bytesInFlight += chunk.Payload.Count;
        chunk.Header.Write(writer, _firstTsn + (uint)index, chunk.Payload, extra);
        if (index == 0 || Deadline == Moments.Never)
        {
            Deadline = now + _congestion.Timeout;
        }
    }

    private void ReadGapReports(ReadOnlySpan<byte> sack, ref TimeSpan? sentAt)
    {
        int reports = Math.Min(BinaryPrimitives.ReadUInt16BigEndian(sack[8..]), (sack.Length - SackHeaderLength) / 4);

        // The index only moves forward, so overlapping reports cost no more than honest ones.
        for (int report = 0, index = 0; report < reports; report++)
        {
            ReadOnlySpan<byte> range = sack[(SackHeaderLength + (4 * report))..];
            int end = Math.Min(BinaryPrimitives.ReadUInt16BigEndian(range[2..]), _sent);
            for (index = Math.Max(index, BinaryPrimitives.ReadUInt16BigEndian(range) - 1); index < end; index++)
            {
                Arrived(ref _queue[index], ref sentAt);
            }
        }
    }

    private void Arrived(ref OutgoingChunk chunk, ref TimeSpan? sentAt)
    {
        if (chunk.State == ChunkState.InFlight)
        {
            _bytesInFlight -= chunk.Payload.Count;
            _latestArrival = Math.Max(_latestArrival, chunk.Turn);
            sentAt = chunk.WasResent ? sentAt : chunk.SentAt;
        }

        _lost -= chunk.State == ChunkState.Lost ? 1 : 0;
        chunk.State = ChunkState.Received;
    }

    private void FindLosses()
    {
        for (int i = 0; i < _sent; i++)
        {
            ref OutgoingChunk chunk = ref _queue[i];
            if (chunk.State == ChunkState.InFlight && chunk.Turn + ReorderingTurns <= _latestArrival)
            {
                MarkLost(ref chunk);
                if (chunk.Turn > _recoveryTurn)
                {
                    (_recoveryTurn, _resendAtOnce) = (_turns, true);
                    _congestion.Lost();
                }
            }
            else if (chunk.State == ChunkState.InFlight && !chunk.WasResent)
            {
                // Every later chunk went out after this one.
                break;
            }
        }
    }

    private void TimeOut()
    {
        // Had the peer kept the first chunk, it would have acknowledged it for good. So its gap reports no longer hold.
        bool reneged = _queue[0].State == ChunkState.Received;
        for (int i = 0; i < _sent; i++)
        {
            if (_queue[i].State == ChunkState.InFlight || (reneged && _queue[i].State == ChunkState.Received))
            {
                MarkLost(ref _queue[i]);
            }
        }

        _congestion.TimedOut(congested: !IsProbing);
        (_recoveryTurn, Deadline) = (_turns, Moments.Never);
        _timeouts++;
    }

    private void MarkLost(ref OutgoingChunk chunk)
    {
        _bytesInFlight -= chunk.State == ChunkState.InFlight ? chunk.Payload.Count : 0;
        chunk.State = ChunkState.Lost;
        _lost++;
    }
}
