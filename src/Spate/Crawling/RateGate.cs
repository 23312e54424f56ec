using Spate.Discovery;

namespace Spate.Crawling;

/// <summary>Holds one loop to so many turns a second.</summary>
internal sealed class RateGate(double perSecond, TimeProvider time)
{
    // Timers are coarse, so a high rate is reached in bursts of a fiftieth of a second's worth.
    private readonly Pacer _pacer = new(TimeSpan.FromSeconds(1 / perSecond), (int)Math.Ceiling(perSecond / 50));
    private readonly long _origin = time.GetTimestamp();

    /// <summary>Counts the turn just taken, and waits until the next is due.</summary>
    public Task PauseAsync(CancellationToken cancellationToken)
    {
        TimeSpan now = time.GetElapsedTime(_origin);
        _pacer.Charge(now, 1);
        return Task.Delay(_pacer.WaitAt(now), time, cancellationToken);
    }
}
