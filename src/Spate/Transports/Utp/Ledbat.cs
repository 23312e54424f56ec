using Spate.Limits;

namespace Spate.Transports.Utp;

/// <summary>The congestion window (RFC 6817): it grows while queues are short, and shrinks when anyone makes them long.</summary>
internal sealed class Ledbat
{
    public const long TargetDelay = 100 * Microseconds.Millisecond;

    // Small, so that many connections together can still get out of the way on a slow link.
    private const int MinWindow = 600;
    private const int InitialWindow = 12_000;

    private double _window = InitialWindow;
    private double _slowStartEnd = double.MaxValue;
    private long _lastCutAt = -1;

    public int Window => (int)_window;

    /// <param name="bytes">Newly acknowledged.</param>
    /// <param name="flight">What was in flight before that.</param>
    /// <param name="delay">The queueing delay.</param>
    /// <param name="packetSize">The most that the window gains in a round trip, as with TCP.</param>
    public void OnAcknowledged(int bytes, int flight, long delay, int packetSize)
    {
        double share = Math.Min(1, bytes / _window);
        double offTarget = (double)(TargetDelay - delay) / TargetDelay;
        if (delay > TargetDelay / 2)
        {
            _slowStartEnd = Math.Min(_slowStartEnd, _window);
        }

        if (offTarget < 0)
        {
            // In proportion to the window, as in LEDBAT++: a packet each round trip would take minutes to give way.
            _window += share * _window * Math.Max(offTarget, -0.5);
            _slowStartEnd = Math.Min(_slowStartEnd, _window);
        }
        else if (flight >= _window / 2)
        {
            _window += _window < _slowStartEnd ? bytes : share * offTarget * packetSize;
        }

        _window = Math.Clamp(_window, MinWindow, TransportLimits.UtpSendBytes);
    }

    /// <summary>Halves the window, once for all the packets that were in flight together.</summary>
    public void OnLoss(long sentAt, long now)
    {
        if (sentAt > _lastCutAt)
        {
            _lastCutAt = now;
            _slowStartEnd = _window = Math.Max(_window / 2, MinWindow);
        }
    }

    public void OnTimeout(long sentAt, long now)
    {
        OnLoss(sentAt, now);
        _window = MinWindow;
    }
}
