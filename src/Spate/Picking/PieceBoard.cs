using Spate.Wire;

namespace Spate.Picking;

/// <summary>The books of a download: each missing piece is either queued or open, and each block knows who was asked for it.</summary>
internal sealed class PieceBoard
{
    private readonly HashSet<int> _failed = [];
    private int _seeds;

    public PieceBoard(Inventory inventory, ReadWindows readers, Random random)
    {
        Inventory = inventory;
        Readers = readers;
        Queue = new RarityQueue(inventory.Have.Length, random);
        Reprioritize();
    }

    public Inventory Inventory { get; }

    public ReadWindows Readers { get; }

    public RarityQueue Queue { get; }

    public OpenPieces Open { get; } = new();

    /// <summary>Rises whenever a piece joins the queue.</summary>
    public int Revision { get; private set; }

    public int AvailabilityOf(int piece) => _seeds + Queue.CopiesOf(piece);

    public void Reprioritize()
    {
        for (int piece = 0; piece < Inventory.Have.Length; piece++)
        {
            Requeue(piece);
        }
    }

    public void Add(Supplier supplier)
    {
        supplier.IsCountedAsSeed = supplier.Pieces.IsFull;
        supplier.ExhaustedAt = -1;
        Count(supplier, 1);
    }

    public void Remove(Supplier supplier) => Count(supplier, -1);

    /// <summary>The peer has gained or lost a piece.</summary>
    public void Update(Supplier supplier, int piece, bool has)
    {
        if (supplier.IsCountedAsSeed)
        {
            Remove(supplier);
            supplier.Pieces[piece] = has;
            Add(supplier);
        }
        else if (supplier.Pieces[piece] != has)
        {
            supplier.Pieces[piece] = has;
            supplier.ExhaustedAt = Inventory.Needed[piece] ? -1 : supplier.ExhaustedAt;
            Queue.CountCopy(piece, has ? 1 : -1);
        }
    }

    public OpenPiece Start(int index)
    {
        if (Open[index] is not { } piece)
        {
            Queue.Set(index, Priority.Skip);
            piece = Open.Open(index, Inventory.SizeOf(index));
            piece.IsExclusive = _failed.Contains(index);
        }

        return piece;
    }

    /// <summary>Takes back a request, so that another peer can be asked.</summary>
    public Block Withdraw(Supplier supplier, int request, TimeSpan now)
    {
        Block block = supplier.Withdraw(request, now);
        OpenPiece piece = Open[block.Piece]!;
        piece.Withdraw(block.Index);
        Open.NoteFreeBlocks(piece);
        Readers.RewindTo(block.Piece);
        return block;
    }

    /// <summary>Leaves the pieces that a peer was working through to the others.</summary>
    public void Disown(Supplier supplier)
    {
        foreach (OpenPiece piece in Open.All)
        {
            piece.Owner = piece.Owner == supplier ? null : piece.Owner;
        }
    }

    /// <summary>
    /// Books a block that has come, and returns its piece; null if it is of no use. One that was cancelled too late still counts.
    /// </summary>
    public OpenPiece? Receive(Supplier supplier, Block block, TimeSpan now)
    {
        OpenPiece? piece = Open[block.Piece] is { } open && open.Lacks(block) ? open : null;
        if (piece is not null && supplier.Requests.IndexOf(block) is >= 0 and int request)
        {
            supplier.Pace.Record(supplier.Requests.RemoveAt(request), now);
            piece.Receive(block.Index, now);
            piece.Withdraw(block.Index);
            return piece;
        }

        supplier.Pace.RecordUnasked(block, now);
        if (piece is not { IsExclusive: false })
        {
            return null;
        }

        piece.Receive(block.Index, now);
        return piece;
    }

    public void Pass(int piece)
    {
        _failed.Remove(piece);
        Open.Close(piece);
        Inventory.SetHave(piece, true);
    }

    /// <summary>From now on the piece comes from one peer at a time.</summary>
    public void Distrust(int piece) => _failed.Add(piece);

    /// <summary>Makes a piece missing and unstarted again. None of its blocks may be on order.</summary>
    public void Forget(int piece)
    {
        Open.Close(piece);
        Inventory.SetHave(piece, false);
        Readers.RewindTo(piece);
        Requeue(piece);
    }

    private void Requeue(int piece)
    {
        Queue.Set(piece, Inventory.Needed[piece] && Open[piece] is null ? Inventory.PriorityOf(piece) : Priority.Skip);
        Revision++;
    }

    private void Count(Supplier supplier, int change)
    {
        if (supplier.IsCountedAsSeed)
        {
            _seeds += change;
            return;
        }

        for (int piece = supplier.Pieces.Next(0); piece >= 0; piece = supplier.Pieces.Next(piece + 1))
        {
            Queue.CountCopy(piece, change);
        }
    }
}
