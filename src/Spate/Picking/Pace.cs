using Spate.Wire;

namespace Spate.Picking;

/// <summary>How fast a peer answers. Only the time in which it had requests counts, so an idle peer keeps its standing.</summary>
internal sealed class Pace
{
    private const int LeastDepth = 4;
    private const int MostStartingDepth = 64;
    private static readonly TimeSpan LeastRoundTrip = TimeSpan.FromMilliseconds(2);

    // Sums that fade over one second, and over two round trips. From zero they grow with each block, like TCP's slow start.
    private double _bytesPerSecond;
    private double _bytesPerTwoTrips;
    private double _seconds;
    private TimeSpan _roundTrip;
    private TimeSpan? _cancelledAt;

    // Doubles with each round trip, and is zero from when a request first has to wait behind others.
    private int _startingDepth = LeastDepth;

    public bool IsMeasured => _seconds > 0;

    public TimeSpan? FirstAskedAt { get; set; }

    public TimeSpan LastBlockAt { get; private set; }

    /// <summary>The time spent, since its last block, on requests that were then taken back.</summary>
    public TimeSpan WaitedInVain { get; set; }

    /// <summary>How long a request has lately taken, with its wait in the peer's queue.</summary>
    public TimeSpan Latency { get; private set; }

    /// <summary>Enough requests for two seconds: deep enough for any link.</summary>
    public int BulkDepth => LeastDepth + (int)(2 * _bytesPerSecond / Block.Size);

    /// <summary>Enough requests to keep the link full, and so few that a seek waits for half a piece at most.</summary>
    /// <remarks>A round trip includes the time to send a block, so the sum over two has a block and a half to spare.</remarks>
    public int StreamingDepth(int pieceLength)
    {
        double slack = Math.Min((pieceLength - (3 * Block.Size)) / 2, _bytesPerSecond / 4);
        return Math.Max(Math.Max(2, _startingDepth), (int)((_bytesPerTwoTrips + slack) / Block.Size));
    }

    /// <summary>Bytes a second, counting the time for which it has now kept us waiting.</summary>
    /// <remarks>Once it is overdue its standing fades fast, or a quick peer that has died would outrank a slow one for minutes.</remarks>
    public double SpeedAfter(TimeSpan silence)
    {
        double overdue = (silence - (2 * Latency)).TotalSeconds;
        return IsMeasured ? _bytesPerSecond * (overdue > 0 ? Math.Exp(-overdue) : 1) / (_seconds + silence.TotalSeconds) : 0;
    }

    public void NoteCancel(TimeSpan now) => _cancelledAt = now;

    public void Record(Request answered, TimeSpan now)
    {
        TimeSpan took = now - answered.SentAt;
        if (!IsMeasured)
        {
            Latency = _roundTrip = TimeSpan.FromTicks(Math.Max(LeastRoundTrip.Ticks, (now - (FirstAskedAt ?? answered.SentAt)).Ticks));
        }
        else if (took > _roundTrip || !MayAnswerCancelled(now))
        {
            // A block that only seems early, since it was asked for before, would shorten the round trip and starve the link for good.
            _roundTrip = TimeSpan.FromTicks(Math.Clamp(took.Ticks, LeastRoundTrip.Ticks, _roundTrip.Ticks));
            Latency += (took - Latency) / 8;
        }

        _startingDepth = _startingDepth == 0 || took > 1.5 * _roundTrip ? 0 : Math.Min(MostStartingDepth, _startingDepth + 1);
        Count(answered.Block, took, now);
    }

    /// <summary>What was cancelled too late shows the peer's speed all the same. Without it, each seek would shrink the queue.</summary>
    public void RecordUnasked(Block block, TimeSpan now)
    {
        if (MayAnswerCancelled(now))
        {
            Count(block, Latency, now);
        }
    }

    private bool MayAnswerCancelled(TimeSpan now) => now - _cancelledAt < 2 * Latency;

    private void Count(Block block, TimeSpan took, TimeSpan now)
    {
        double busy = Math.Max(1e-6, Math.Min(took.TotalSeconds, (now - LastBlockAt).TotalSeconds));
        double fade = Math.Exp(-busy);
        (LastBlockAt, WaitedInVain) = (now, TimeSpan.Zero);
        _seconds = (_seconds * fade) + busy;
        _bytesPerSecond = (_bytesPerSecond * fade) + block.Length;
        _bytesPerTwoTrips = (_bytesPerTwoTrips * Math.Exp(-busy / (2 * _roundTrip.TotalSeconds))) + block.Length;
    }
}
