namespace Spate.Discovery;

internal static class Durations
{
    private const int MostDoublings = 16;

    public static TimeSpan Min(TimeSpan a, TimeSpan b) => a < b ? a : b;

    public static TimeSpan Max(TimeSpan a, TimeSpan b) => a > b ? a : b;

    public static TimeSpan Doubled(TimeSpan wait, int times) => wait * (1 << Math.Clamp(times, 0, MostDoublings));

    /// <summary>Up to a tenth longer, so that torrents that were started together drift apart.</summary>
    public static TimeSpan Spread(TimeSpan wait, Random random) => wait * (1 + (random.NextDouble() / 10));
}
