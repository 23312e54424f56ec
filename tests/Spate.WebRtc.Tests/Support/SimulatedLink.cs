namespace Spate.WebRtc.Tests.Support;

/// <summary>Carries datagrams on simulated time, losing, repeating and reordering them the same way for the same seed.</summary>
internal sealed class SimulatedLink(int seed = 1)
{
    private readonly PriorityQueue<Action, (TimeSpan Time, long Order)> _arrivals = new();
    private readonly Random _random = new(seed);
    private long _order;

    public TimeSpan Now { get; private set; }

    public TimeSpan Delay { get; set; } = TimeSpan.FromMilliseconds(10);

    public TimeSpan Jitter { get; set; }

    public double Loss { get; set; }

    public double Repeats { get; set; }

    public void Send(Action arrive, TimeSpan queued = default)
    {
        for (int copies = _random.NextDouble() < Loss ? 0 : _random.NextDouble() < Repeats ? 2 : 1; copies > 0; copies--)
        {
            _arrivals.Enqueue(arrive, (Now + queued + Delay + (Jitter * _random.NextDouble()), _order++));
        }
    }

    /// <summary>Alternates between the ends' work, which names their next deadline, and the next event. False if time ran out.</summary>
    public bool Run(Func<TimeSpan> work, Func<bool> until, double seconds)
    {
        TimeSpan end = Now + TimeSpan.FromSeconds(seconds);
        for (TimeSpan deadline = work(); !until(); deadline = work())
        {
            Assert.True(deadline > Now, "An end asked to be woken in the past, and would spin.");
            if (_arrivals.TryPeek(out _, out var next) && next.Time <= Moments.Min(deadline, end))
            {
                Now = next.Time;
                _arrivals.Dequeue()();
            }
            else if ((Now = Moments.Min(deadline, end)) == end)
            {
                return false;
            }
        }

        return true;
    }
}
