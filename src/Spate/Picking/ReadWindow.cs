using Spate.Wire;

namespace Spate.Picking;

/// <summary>
/// A reader's position and what it will need next. The read-ahead starts small at a seek and grows as the reader goes on.
/// </summary>
/// <param name="pieceLength">The torrent's.</param>
/// <param name="end">Where the reader's file ends, in piece space.</param>
internal sealed class ReadWindow(int pieceLength, long end)
{
    private const int LeastAhead = 512 << 10;

    private long _runStart;
    private long _position = -1;

    /// <summary>The piece at the reader's position.</summary>
    public int First { get; private set; }

    /// <summary>The block at the reader's position, within <see cref="First"/>.</summary>
    public int FirstBlock { get; private set; }

    /// <summary>The last piece of the read-ahead. A reader that has not read yet needs nothing.</summary>
    public int Last { get; private set; } = -1;

    /// <summary>No piece before this has blocks left to ask for.</summary>
    public int Cursor { get; set; }

    public bool Contains(int piece) => piece >= First && piece <= Last;

    /// <summary>Whether the piece is needed too soon to be left to a slow peer.</summary>
    public bool IsNear(int piece) => piece >= First && piece <= Last && piece - First <= (Last - First + 1) / 2;

    public void Shorten(int maxPieces) => Last = (int)Math.Min(Last, (long)First + maxPieces - 1);

    /// <summary>Moves to a position, reading at most so many pieces ahead, and returns whether that was a seek.</summary>
    public bool MoveTo(long position, int maxPieces)
    {
        int piece = (int)(position / pieceLength);
        bool isSeek = _position < 0 || piece < First || piece > Last + 1;
        if (isSeek)
        {
            _runStart = position;
        }

        long ahead = LeastAhead + (2 * Math.Max(0, position - _runStart));
        _position = position;
        First = piece;
        FirstBlock = (int)(position % pieceLength / Block.Size);
        Last = (int)Math.Min((Math.Min(end, position + ahead) - 1) / pieceLength, (long)piece + maxPieces - 1);
        Cursor = isSeek ? piece : Math.Max(Cursor, piece);
        return isSeek;
    }
}
