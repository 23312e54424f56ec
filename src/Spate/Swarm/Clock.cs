namespace Spate.Swarm;

/// <summary>The time since a client started. It never runs backwards.</summary>
internal sealed class Clock(TimeProvider time)
{
    private readonly long _origin = time.GetTimestamp();

    public TimeProvider Provider { get; } = time;

    public TimeSpan Now => Provider.GetElapsedTime(_origin);
}
