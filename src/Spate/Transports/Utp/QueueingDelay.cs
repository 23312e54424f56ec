namespace Spate.Transports.Utp;

/// <summary>
/// How long packets wait in queues on their way out. The peer reports one-way delays by a clock that has an unknown offset
/// and wraps, so only a sample's distance from the least of recent minutes means anything.
/// </summary>
internal sealed class QueueingDelay
{
    private const long Minute = 60 * Microseconds.Second;

    private readonly uint[] _leastByMinute = new uint[10];
    private readonly uint[] _latest = new uint[3];
    private long _minute = -1;
    private int _newest;
    private uint _base;

    /// <summary>The least of the last few samples, so that one late packet is not taken for a queue.</summary>
    public long Current => Math.Max(0, (int)(Least(_latest) - _base));

    public void Add(uint sample, long now)
    {
        // Both mean that the peer has measured nothing yet.
        if (sample is 0 or int.MaxValue)
        {
            return;
        }

        if (_minute < 0)
        {
            Array.Fill(_leastByMinute, sample);
            Array.Fill(_latest, sample);
        }

        long minute = now / Minute;
        ref uint least = ref _leastByMinute[minute % _leastByMinute.Length];
        if (minute != _minute || (int)(sample - least) < 0)
        {
            (least, _minute) = (sample, minute);
            _base = Least(_leastByMinute);
        }

        _newest = (_newest + 1) % _latest.Length;
        _latest[_newest] = sample;
    }

    private static uint Least(uint[] samples)
    {
        uint least = samples[0];
        foreach (uint sample in samples)
        {
            least = (int)(sample - least) < 0 ? sample : least;
        }

        return least;
    }
}
