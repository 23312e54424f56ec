namespace Spate.Discovery;

/// <summary>Lets a burst through, and after it one thing each <paramref name="spacing"/>. Not safe for several threads.</summary>
internal sealed class Pacer(TimeSpan spacing, int burst)
{
    private TimeSpan _bookedUntil;

    /// <summary>Takes the next free turn, and says how long it is until then.</summary>
    public TimeSpan Reserve(TimeSpan now)
    {
        TimeSpan wait = WaitAt(now);
        Charge(now, 1);
        return wait;
    }

    /// <summary>Takes a turn if one is free now.</summary>
    public bool TryTake(TimeSpan now)
    {
        bool free = WaitAt(now) == TimeSpan.Zero;
        Charge(now, free ? 1 : 0);
        return free;
    }

    public TimeSpan WaitAt(TimeSpan now) => Durations.Max(TimeSpan.Zero, _bookedUntil - now - (spacing * (burst - 1)));

    public void Charge(TimeSpan now, int turns) => _bookedUntil = Durations.Max(_bookedUntil, now) + (spacing * turns);
}
