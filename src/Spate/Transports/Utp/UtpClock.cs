namespace Spate.Transports.Utp;

/// <summary>The time, and the one timer that serves all of a port's connections.</summary>
internal sealed class UtpClock : IDisposable
{
    // Each ring looks at every connection, so rings are kept apart.
    private const long LeastInterval = 5 * Microseconds.Millisecond;

    private readonly TimeProvider _time;
    private readonly long _start;
    private readonly ITimer _timer;
    private readonly Lock _gate = new();
    private long _ringsAt = Microseconds.Never;

    /// <param name="time">The source of time.</param>
    /// <param name="ring">Must call <see cref="RingBy"/> again for every deadline that is still to come.</param>
    public UtpClock(TimeProvider time, Action ring)
    {
        _time = time;
        _start = time.GetTimestamp();
        _timer = time.CreateTimer(
            _ =>
            {
                lock (_gate)
                {
                    _ringsAt = Microseconds.Never;
                }

                ring();
            },
            state: null,
            Timeout.InfiniteTimeSpan,
            Timeout.InfiniteTimeSpan);
    }

    /// <summary>Never 0, which in a packet means no time at all.</summary>
    public long Now => 1 + (_time.GetElapsedTime(_start).Ticks / TimeSpan.TicksPerMicrosecond);

    public void RingBy(long deadline)
    {
        if (deadline >= Volatile.Read(ref _ringsAt))
        {
            return;
        }

        lock (_gate)
        {
            if (deadline < _ringsAt)
            {
                _ringsAt = deadline;
                _timer.Change(TimeSpan.FromMicroseconds(Math.Max(deadline - Now, LeastInterval)), Timeout.InfiniteTimeSpan);
            }
        }
    }

    public void Dispose() => _timer.Dispose();
}
