namespace Spate.Tests.Transports.Utp;

/// <summary>Runs actions in the order of their simulated times, in microseconds.</summary>
internal sealed class Timeline
{
    public const long Millisecond = 1000;
    public const long Second = 1_000_000;

    private readonly PriorityQueue<Action, (long Time, long Order)> _events = new();
    private long _order;

    public long Now { get; private set; } = 1;

    public void At(long time, Action action) => _events.Enqueue(action, (Math.Max(time, Now), _order++));

    public void RunFor(long duration, Func<bool> until = null)
    {
        long end = Now + duration;
        while (until?.Invoke() != true)
        {
            if (!_events.TryPeek(out Action action, out (long Time, long) next) || next.Time > end)
            {
                Now = end;
                return;
            }

            _events.Dequeue();
            Now = next.Time;
            action();
        }
    }
}

/// <summary>One direction of a path: a queue in front of a bottleneck, then a delay, with loss and reordering.</summary>
internal sealed class SimulatedLink(Timeline timeline, int seed = 1)
{
    private readonly Random _random = new(seed);
    private long _busyUntil;

    public int BytesPerSecond { get; init; } = 1_000_000;

    public long Latency { get; init; } = 20 * Timeline.Millisecond;

    public long QueueLimit { get; init; } = 500 * Timeline.Millisecond;

    public double Loss { get; set; }

    /// <summary>The share of datagrams that take up to 10 ms longer. A tenth as many arrive twice.</summary>
    public double Disorder { get; init; }

    /// <summary>A larger datagram that may not be split is dropped without a word.</summary>
    public int Mtu { get; init; } = 1472;

    public long Queue => Math.Max(0, _busyUntil - timeline.Now);

    /// <summary>False if it is dropped.</summary>
    public bool Carry(int size, Action arrive)
    {
        if (Queue > QueueLimit || _random.NextDouble() < Loss)
        {
            return false;
        }

        _busyUntil = timeline.Now + Queue + (size * Timeline.Second / BytesPerSecond);
        for (int copies = _random.NextDouble() < Disorder / 10 ? 2 : 1; copies > 0; copies--)
        {
            timeline.At(_busyUntil + Latency + (_random.NextDouble() < Disorder ? _random.Next(10_000) : 0), arrive);
        }

        return true;
    }
}
