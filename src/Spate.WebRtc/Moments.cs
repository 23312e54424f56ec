namespace Spate.WebRtc;

/// <summary>The protocols hold no clock. They are told the time as a span since any fixed start, and name their next deadline.</summary>
internal static class Moments
{
    public static readonly TimeSpan Never = TimeSpan.MaxValue;

    public static TimeSpan Min(TimeSpan a, TimeSpan b) => a < b ? a : b;

    public static TimeSpan Max(TimeSpan a, TimeSpan b) => a > b ? a : b;
}
