namespace Spate.WebRtc.Sessions;

/// <summary>
/// A clock and a timer for deadlines that move with every packet. The timer is only ever brought forward, which is rare, so it may
/// ring early. Used under its owner's lock.
/// </summary>
internal sealed class Alarm(TimeProvider time, Action ring) : IDisposable
{
    private static readonly TimeSpan Resolution = TimeSpan.FromMilliseconds(1);

    private readonly long _start = time.GetTimestamp();
    private readonly ITimer _timer = time.CreateTimer(_ => ring(), null, Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
    private TimeSpan _due = Moments.Never;

    public TimeSpan Now => time.GetElapsedTime(_start);

    public void SetNoLaterThan(TimeSpan deadline)
    {
        if (deadline < _due)
        {
            _due = deadline;
            _timer.Change(Moments.Max(deadline - Now, Resolution), Timeout.InfiniteTimeSpan);
        }
    }

    /// <summary>Notes that it has rung.</summary>
    public void Reset() => _due = Moments.Never;

    public void Dispose() => _timer.Dispose();
}
