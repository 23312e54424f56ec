namespace Spate.Picking;

/// <summary>The pieces that have been started and are not yet verified.</summary>
internal sealed class OpenPieces
{
    private const int KeptSpares = 64;

    private readonly Dictionary<int, OpenPiece> _byIndex = [];
    private readonly List<OpenPiece> _unfilled = [];
    private readonly Stack<OpenPiece> _spares = [];

    public int Count => _byIndex.Count;

    public Dictionary<int, OpenPiece>.ValueCollection All => _byIndex.Values;

    /// <summary>Those with free blocks, oldest first.</summary>
    public List<OpenPiece> Unfilled
    {
        get
        {
            _unfilled.RemoveAll(static piece => !(piece.IsListed = piece.Free > 0));
            return _unfilled;
        }
    }

    public OpenPiece? this[int index] => _byIndex.TryGetValue(index, out OpenPiece? piece) ? piece : null;

    public OpenPiece Open(int index, int size)
    {
        OpenPiece piece = _spares.TryPop(out OpenPiece? spare) ? spare : new OpenPiece();
        piece.Reset(index, size);
        _byIndex.Add(index, piece);
        NoteFreeBlocks(piece);
        return piece;
    }

    public void NoteFreeBlocks(OpenPiece piece)
    {
        if (piece.Free > 0 && !piece.IsListed)
        {
            piece.IsListed = true;
            _unfilled.Add(piece);
        }
    }

    public void Close(int index)
    {
        if (!_byIndex.Remove(index, out OpenPiece? piece))
        {
            return;
        }

        if (piece.IsListed)
        {
            piece.IsListed = false;
            _unfilled.Remove(piece);
        }

        piece.Owner = null;
        if (_spares.Count < KeptSpares)
        {
            _spares.Push(piece);
        }
    }
}
