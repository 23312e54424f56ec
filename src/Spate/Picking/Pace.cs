using Spate.Wire;

namespace Spate.Picking;

/// <summary>How fast a peer answers. Only the time in which it had requests counts, so an idle peer keeps its standing.</summary>
internal sealed class Pace
{
    private const int LeastDepth = 4;
    private static readonly TimeSpan LeastRoundTrip = TimeSpan.FromMilliseconds(2);

    // Sums that fade over one second, and over two round trips. From zero they grow with each block, like TCP's slow start.
    private double _bytesPerSecond;
    private double _bytesPerTwoTrips;
    private double _seconds;
    private TimeSpan _roundTrip = TimeSpan.MaxValue;

    public bool IsMeasured => _seconds > 0;

    public TimeSpan LastBlockAt { get; private set; }

    /// <summary>How long a request has lately taken, with its wait in the peer's queue.</summary>
    public TimeSpan Latency { get; private set; }

    /// <summary>Enough requests for two seconds: deep enough for any link.</summary>
    public int BulkDepth => LeastDepth + (int)(2 * _bytesPerSecond / Block.Size);

    /// <summary>Enough requests to keep the link full, and so few that a seek waits for half a piece at most.</summary>
    public int StreamingDepth(int pieceLength) =>
        Math.Max(LeastDepth, (int)((_bytesPerTwoTrips + Math.Min(pieceLength / 2, _bytesPerSecond / 4)) / Block.Size));

    /// <summary>Bytes a second, counting the time for which it has now kept us waiting.</summary>
    public double SpeedAfter(TimeSpan silence) => IsMeasured ? _bytesPerSecond / (_seconds + silence.TotalSeconds) : 0;

    public void Record(Request answered, TimeSpan now)
    {
        TimeSpan took = now - answered.SentAt;
        double busy = Math.Max(1e-6, Math.Min(took.TotalSeconds, (now - LastBlockAt).TotalSeconds));
        _roundTrip = TimeSpan.FromTicks(Math.Clamp(took.Ticks, LeastRoundTrip.Ticks, _roundTrip.Ticks));
        Latency = IsMeasured ? Latency + ((took - Latency) / 8) : took;
        LastBlockAt = now;

        double fade = Math.Exp(-busy);
        _seconds = (_seconds * fade) + busy;
        _bytesPerSecond = (_bytesPerSecond * fade) + answered.Block.Length;
        _bytesPerTwoTrips = (_bytesPerTwoTrips * Math.Exp(-busy / (2 * _roundTrip.TotalSeconds))) + answered.Block.Length;
    }
}
