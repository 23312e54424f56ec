namespace Spate.Transports.Utp;

/// <summary>Estimates a connection's round-trip time, and the timeouts that follow from it.</summary>
internal sealed class RoundTrip
{
    private const long MinTimeout = 500 * Microseconds.Millisecond;
    private const long MinProbeTimeout = 20 * Microseconds.Millisecond;

    private long _variation;

    public long Smoothed { get; private set; } = Microseconds.Second;

    public long Latest { get; private set; } = Microseconds.Second;

    public long Least { get; private set; } = Microseconds.Never;

    /// <summary>After this long without an acknowledgement, all that is in flight counts as lost.</summary>
    public long Timeout => Math.Max(Smoothed + (4 * _variation), MinTimeout);

    /// <summary>After this long, the last packet is sent again to draw an acknowledgement that shows what is missing.</summary>
    public long ProbeTimeout => Math.Max(2 * Smoothed, MinProbeTimeout);

    public void Add(long sample)
    {
        if (Least == Microseconds.Never)
        {
            (Smoothed, _variation) = (sample, sample / 2);
        }

        _variation += (Math.Abs(Smoothed - sample) - _variation) / 4;
        Smoothed += (sample - Smoothed) / 8;
        (Latest, Least) = (sample, Math.Min(Least, sample));
    }
}
