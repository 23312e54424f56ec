namespace Spate.Wire;

/// <summary>A run of bytes within a piece: the unit that is requested and sent.</summary>
internal readonly record struct Block(int Piece, int Offset, int Length)
{
    public const int Size = 16 << 10;

    /// <summary>Its place among the blocks of its piece.</summary>
    public int Index => Offset / Size;

    public static int CountIn(int bytes) => (int)(((long)bytes + Size - 1) / Size);

    public static Block At(int piece, int index, int pieceSize) => new(piece, index * Size, Math.Min(Size, pieceSize - (index * Size)));
}
