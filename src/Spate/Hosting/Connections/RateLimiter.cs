using Spate.Swarm;

namespace Spate.Hosting;

/// <summary>Holds a flow to a rate. Bytes pass first and are paid for after, so those who share it are served in turn.</summary>
internal sealed class RateLimiter(Clock clock)
{
    // Credit for a timer that fires late.
    private static readonly TimeSpan Slack = TimeSpan.FromMilliseconds(100);

    private readonly Lock _lock = new();
    private long _rate;
    private TimeSpan _paidUntil;

    /// <summary>The most that should pass at once, for the flow to look even.</summary>
    public int Quantum => _rate == 0 ? int.MaxValue : (int)Math.Clamp(_rate / 32, 1 << 10, int.MaxValue);

    /// <summary>Rises with each new rate, which forgives what was owed under the old one.</summary>
    public int Changes { get; private set; }

    public void Set(long? bytesPerSecond)
    {
        lock (_lock)
        {
            if (_rate != (bytesPerSecond ?? 0))
            {
                (_paidUntil, _rate) = (clock.Now, bytesPerSecond ?? 0);
                Changes++;
            }
        }
    }

    /// <summary>Returns how long to wait before more may pass.</summary>
    public TimeSpan Charge(int bytes)
    {
        if (_rate == 0)
        {
            return TimeSpan.Zero;
        }

        lock (_lock)
        {
            TimeSpan now = clock.Now;
            TimeSpan cost = _rate == 0 ? TimeSpan.Zero : TimeSpan.FromSeconds((double)bytes / _rate);
            _paidUntil = (_paidUntil > now - Slack ? _paidUntil : now - Slack) + cost;
            return _paidUntil - now;
        }
    }
}

internal sealed class RateLimiters(Clock clock)
{
    public RateLimiter Download { get; } = new(clock);

    public RateLimiter Upload { get; } = new(clock);

    public void Set(RateLimits rates)
    {
        Download.Set(rates.Download);
        Upload.Set(rates.Upload);
    }
}

/// <summary>The torrent's and the client's limit on one direction of one connection.</summary>
internal readonly record struct Throttle(RateLimiter Torrent, RateLimiter Client)
{
    private static readonly TimeSpan LongestNap = TimeSpan.FromMilliseconds(500);

    public int Quantum => Math.Min(Torrent.Quantum, Client.Quantum);

    public static Throttle Download(TorrentSession session, bool isLocal) =>
        new(session.Rates.Download, session.Services.RatesFor(isLocal).Download);

    public static Throttle Upload(TorrentSession session, bool isLocal) =>
        new(session.Rates.Upload, session.Services.RatesFor(isLocal).Upload);

    public TimeSpan Charge(int bytes) => TimeSpan.FromTicks(Math.Max(Torrent.Charge(bytes).Ticks, Client.Charge(bytes).Ticks));

    /// <summary>Ends early if a limit changes: many peers under a low one are each told to wait long.</summary>
    public async Task WaitAsync(TimeSpan wait, Clock clock, CancellationToken cancellationToken)
    {
        (int changes, TimeSpan end) = (Torrent.Changes + Client.Changes, clock.Now + wait);
        for (; wait > LongestNap; wait = end - clock.Now)
        {
            await Task.Delay(LongestNap, clock.Provider, cancellationToken).ConfigureAwait(false);
            if (Torrent.Changes + Client.Changes != changes)
            {
                return;
            }
        }

        await Task.Delay(wait > TimeSpan.Zero ? wait : TimeSpan.Zero, clock.Provider, cancellationToken).ConfigureAwait(false);
    }
}
