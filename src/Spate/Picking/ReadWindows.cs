using Spate.Limits;

namespace Spate.Picking;

/// <summary>All the open readers of a torrent.</summary>
/// <param name="pieceLength">The torrent's.</param>
/// <param name="capacity">How many pieces can be held at once, where that is bounded.</param>
internal sealed class ReadWindows(int pieceLength, int? capacity)
{
    public List<ReadWindow> All { get; } = [];

    public int? Capacity { get; } = capacity;

    /// <summary>How far one reader may read ahead. In a bounded cache the readers share what one piece less leaves.</summary>
    public int MaxPieces
    {
        get
        {
            int ahead = Math.Max(2, SwarmLimits.ReadAhead / pieceLength);
            return Capacity is { } pieces ? Math.Clamp((pieces - 1) / Math.Max(1, All.Count), 1, ahead) : ahead;
        }
    }

    /// <summary>The others make room at once: one that is idle would otherwise keep its share of a bounded cache.</summary>
    public void Add(ReadWindow window)
    {
        All.Add(window);
        All.ForEach(each => each.Shorten(MaxPieces));
    }

    public bool Contain(int piece)
    {
        foreach (ReadWindow window in All)
        {
            if (window.Contains(piece))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Whether a reader stands in this very piece.</summary>
    public bool Await(int piece)
    {
        foreach (ReadWindow window in All)
        {
            if (window.First == piece && window.Contains(piece))
            {
                return true;
            }
        }

        return false;
    }

    public bool AreNear(int piece)
    {
        foreach (ReadWindow window in All)
        {
            if (window.IsNear(piece))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The piece has blocks to ask for again.</summary>
    public void RewindTo(int piece)
    {
        foreach (ReadWindow window in All)
        {
            window.Cursor = Math.Max(window.First, Math.Min(window.Cursor, piece));
        }
    }
}
