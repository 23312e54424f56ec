using Spate.Limits;
using static Spate.Discovery.Durations;

namespace Spate.Discovery.Trackers;

/// <summary>When a tier's next announce is due: at the tracker's interval, earlier for want of peers, later after failures.</summary>
internal sealed class AnnounceTiming(Random random)
{
    private static readonly TimeSpan FirstEarlyWait = TimeSpan.FromMinutes(1);

    private TimeSpan _allowed;
    private TimeSpan _early;
    private int _failures;
    private int _hungryAnnounces;

    /// <summary>When the next announce is due at the latest.</summary>
    public TimeSpan Due { get; private set; }

    public void Answered(TimeSpan now, AnnounceResponse answer, bool wantsPeers)
    {
        TimeSpan minimum = Min(answer.MinInterval ?? TimeSpan.Zero, TrackerLimits.LongestInterval);
        TimeSpan interval = Max(Min(answer.Interval, TrackerLimits.LongestInterval), Max(minimum, TrackerLimits.ShortestInterval));
        _failures = 0;
        _allowed = now + minimum;
        Due = now + Spread(interval, random);

        // In a swarm that stays thin, asking again and again brings nothing.
        _hungryAnnounces = wantsPeers ? _hungryAnnounces + 1 : 0;
        _early = Min(Due, now + Max(minimum, Doubled(FirstEarlyWait, _hungryAnnounces - 1)));
    }

    public void Failed(TimeSpan now)
    {
        _allowed = now;
        _early = Due = now + Spread(Min(Doubled(TrackerLimits.FirstRetry, _failures++), TrackerLimits.LongestRetry), random);
    }

    /// <summary>Brings the announce forward: to now if the tracker must hear news, else as far as its minimum allows.</summary>
    public void Hurry(TimeSpan now, bool hasNews) => _early = Due = hasNews ? now : Min(Due, Max(now, _allowed));

    public bool IsDue(TimeSpan now, bool wantsPeers) => now >= (wantsPeers ? _early : Due);

    /// <summary>When to ask <see cref="IsDue"/> again. A download may run short of peers at any time; a seed can sleep.</summary>
    public TimeSpan NextLook(TimeSpan now, bool downloading) => now < _early ? _early : downloading ? Min(Due, now + FirstEarlyWait) : Due;
}
