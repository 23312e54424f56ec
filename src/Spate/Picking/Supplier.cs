using Spate.Wire;

namespace Spate.Picking;

/// <summary>A peer as the picker sees it: what it has, what it has been asked for, and how fast it answers.</summary>
internal sealed class Supplier
{
    /// <summary>Empty until the number of pieces is known.</summary>
    public Bitfield Pieces { get; set; } = new(0);

    public RequestQueue Requests { get; } = new();

    public Pace Pace { get; } = new();

    /// <summary>Whether the picker counts it once for all pieces.</summary>
    public bool IsCountedAsSeed { get; set; }

    /// <summary>The piece that it was last given; it is left to finish that.</summary>
    public int LastPiece { get; set; } = -1;

    /// <summary>The picker's revision at which it had no new piece for us, so that the search is not repeated.</summary>
    public int ExhaustedAt { get; set; } = -1;

    /// <summary>How long it has had requests since its last block, whether they still stand or were taken back.</summary>
    public TimeSpan SilenceAt(TimeSpan now) => Pace.WaitedInVain + WaitAt(now);

    public double SpeedAt(TimeSpan now) => Pace.SpeedAfter(SilenceAt(now));

    /// <summary>The same, but until its first block comes, the best that it may yet prove to be.</summary>
    public double HopedSpeedAt(TimeSpan now) =>
        Pace.IsMeasured ? SpeedAt(now) : Block.Size / (now - (Pace.FirstAskedAt ?? now)).TotalSeconds;

    /// <summary>Takes back a request. The wait for it still counts, or a silent peer would seem sound again after each cancel.</summary>
    public Block Withdraw(int request, TimeSpan now)
    {
        TimeSpan silence = SilenceAt(now);
        Block block = Requests.RemoveAt(request).Block;
        Pace.WaitedInVain = silence - WaitAt(now);
        Pace.NoteCancel(now);
        return block;
    }

    private TimeSpan WaitAt(TimeSpan now) =>
        Requests.Count == 0 ? TimeSpan.Zero : now - (Requests[0].SentAt > Pace.LastBlockAt ? Requests[0].SentAt : Pace.LastBlockAt);
}
