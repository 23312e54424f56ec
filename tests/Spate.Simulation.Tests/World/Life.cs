namespace Spate.Simulation.Tests.World;

/// <summary>One run of a process, and its clock. Once it is over, nothing that it waits for ever happens, as after kill -9.</summary>
internal sealed class Life(Timeline timeline) : TimeProvider
{
    private readonly Timeline _timeline = timeline;

    public bool IsOver { get; set; }

    public override long TimestampFrequency => TimeSpan.TicksPerSecond;

    public override long GetTimestamp() => _timeline.Now.Ticks;

    public override DateTimeOffset GetUtcNow() => DateTimeOffset.UnixEpoch.AddYears(55) + _timeline.Now;

    public override ITimer CreateTimer(TimerCallback callback, object state, TimeSpan dueTime, TimeSpan period)
    {
        var timer = new Timer(this, () => callback(state));
        timer.Change(dueTime, period);
        return timer;
    }

    public void After(TimeSpan delay, Action action) => _timeline.After(delay, () =>
    {
        if (!IsOver)
        {
            action();
        }
    });

    public Task Delay(TimeSpan delay)
    {
        var elapsed = new TaskCompletionSource();
        After(delay, elapsed.SetResult);
        return elapsed.Task;
    }

    private sealed class Timer(Life life, Action ring) : ITimer
    {
        private int _setting;
        private bool _isDisposed;

        public bool Change(TimeSpan dueTime, TimeSpan period)
        {
            int setting = ++_setting;
            if (dueTime != Timeout.InfiniteTimeSpan)
            {
                life.After(dueTime, () =>
                {
                    if (setting == _setting && !_isDisposed)
                    {
                        Change(period > TimeSpan.Zero ? period : Timeout.InfiniteTimeSpan, period);
                        ring();
                    }
                });
            }

            return !_isDisposed;
        }

        public void Dispose() => _isDisposed = true;

        public ValueTask DisposeAsync()
        {
            Dispose();
            return default;
        }
    }
}
