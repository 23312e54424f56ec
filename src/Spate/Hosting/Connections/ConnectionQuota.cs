using Spate.Swarm;

namespace Spate.Hosting;

/// <summary>The client's limit on connections. When it is reached, the torrents with most peers give way to the one with fewest.</summary>
internal sealed class ConnectionQuota(Clock clock)
{
    private static readonly TimeSpan Remembered = TimeSpan.FromSeconds(3);

    private readonly Lock _lock = new();
    private int _neediest;
    private TimeSpan _refusedAt = -Remembered;

    public int Limit { get; set; }

    public int Used { get; private set; }

    private bool HasRefusedLately => clock.Now - _refusedAt < Remembered;

    public bool TryTake(int peersOfTorrent)
    {
        lock (_lock)
        {
            if (Used < Limit - 1 || (Used < Limit && !HasMoreThanItsShare(peersOfTorrent)))
            {
                Used++;
                return true;
            }

            if (!HasRefusedLately || peersOfTorrent <= _neediest)
            {
                (_neediest, _refusedAt) = (peersOfTorrent, clock.Now);
            }

            return false;
        }
    }

    public void Release()
    {
        lock (_lock)
        {
            Used--;
        }
    }

    public bool IsCrowding(int peersOfTorrent) => Used > Limit || (Used == Limit && HasMoreThanItsShare(peersOfTorrent));

    private bool HasMoreThanItsShare(int peers) => peers > _neediest + 1 && HasRefusedLately;
}
