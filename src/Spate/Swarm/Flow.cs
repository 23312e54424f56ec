namespace Spate.Swarm;

/// <summary>Payload in one direction: its total and its recent speed.</summary>
internal sealed class Flow
{
    private const double FadeSeconds = 2;
    private static readonly TimeSpan Step = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan Stopped = TimeSpan.FromSeconds(5);

    private double _bytes;
    private double _seconds = Step.TotalSeconds;
    private TimeSpan _fadedAt = -Stopped;

    public long Total { get; set; }

    public void Add(int bytes, TimeSpan now)
    {
        if (now - _fadedAt >= Step)
        {
            (_bytes, _seconds) = FadedTo(now);
            _fadedAt = now;
        }

        _bytes += bytes;
        Total += bytes;
    }

    public long SpeedAt(TimeSpan now)
    {
        (double bytes, double seconds) = FadedTo(now);
        return (long)(bytes / seconds);
    }

    private (double Bytes, double Seconds) FadedTo(TimeSpan now)
    {
        if (now - _fadedAt >= Stopped)
        {
            return (0, Step.TotalSeconds);
        }

        double elapsed = (now - _fadedAt).TotalSeconds;
        double fade = Math.Exp(-elapsed / FadeSeconds);
        return (_bytes * fade, (_seconds * fade) + (FadeSeconds * (1 - fade)));
    }
}
