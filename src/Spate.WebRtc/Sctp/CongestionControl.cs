namespace Spate.WebRtc.Sctp;

/// <summary>How much may be in flight, and how long to wait for its acknowledgement (RFC 9260, sections 6.3 and 7.2).</summary>
internal sealed class CongestionControl
{
    private const int Packet = DataHeader.MaxPayload;

    // Peers hold an acknowledgement back for up to 200 ms.
    private static readonly TimeSpan LeastMargin = TimeSpan.FromMilliseconds(220);
    private static readonly TimeSpan LongestTimeout = TimeSpan.FromSeconds(10);

    private int _threshold = int.MaxValue;
    private int _ackedSinceGrowth;
    private TimeSpan? _roundTrip;
    private TimeSpan _variation;

    public int Window { get; private set; } = 10 * Packet;

    public TimeSpan Timeout { get; private set; } = TimeSpan.FromSeconds(1);

    public void Measured(TimeSpan sample)
    {
        _variation = _roundTrip is { } known ? (_variation * 0.75) + ((known - sample).Duration() / 4) : sample / 2;
        _roundTrip = (_roundTrip * 0.875) + (sample / 8) ?? sample;
        Timeout = Moments.Min(_roundTrip.Value + Moments.Max(_variation * 4, LeastMargin), LongestTimeout);
    }

    /// <summary>Bytes got through while the window was what held the sender back.</summary>
    public void Grow(int acked)
    {
        if (Window <= _threshold)
        {
            Window += Math.Min(acked, 2 * Packet);
        }
        else if ((_ackedSinceGrowth += acked) >= Window)
        {
            _ackedSinceGrowth -= Window;
            Window += Packet;
        }
    }

    public void Lost()
    {
        Window = _threshold = Math.Max(Window / 2, 4 * Packet);
        _ackedSinceGrowth = 0;
    }

    public void TimedOut(bool congested)
    {
        if (congested)
        {
            Lost();
            Window = Packet;
        }

        Timeout = Moments.Min(Timeout * 2, LongestTimeout);
    }
}
