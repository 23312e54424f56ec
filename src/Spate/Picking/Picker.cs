namespace Spate.Picking;

/// <summary>
/// Chooses which blocks to ask of a peer: what readers need, then by priority and rarity, and last what others are slow to send.
/// </summary>
/// <param name="board">The books that it chooses from, and enters its orders in.</param>
/// <param name="roomyBytes">While the open pieces take less than this, each peer gets pieces of its own.</param>
internal sealed class Picker(PieceBoard board, long roomyBytes)
{
    private const int ExtentBytes = 4 << 20;
    private const int EndGameDepth = 8;
    private const int RescuedPieces = 4;
    private static readonly TimeSpan LongOverdue = TimeSpan.FromSeconds(2);

    public bool IsSequential { get; set; }

    /// <summary>The fastest peer that serves us. Peers far slower are kept off the pieces that readers need next.</summary>
    public Supplier? Leader { get; set; }

    private Inventory Inventory => board.Inventory;

    /// <summary>Adds to the peer's requests until there are <paramref name="depth"/>, or it has nothing more for us.</summary>
    public void Pick(Supplier supplier, int depth, TimeSpan now)
    {
        var turn = new Turn(supplier, depth, now, IsSlow(supplier, now));
        foreach (ReadWindow window in board.Readers.All)
        {
            Rescue(turn, window);
        }

        while (turn.HasRoom && NextForReaders(turn, out int firstBlock) is { } urgent)
        {
            Order(turn, urgent, firstBlock);
        }

        while (turn.HasRoom && NextByPriority(turn) is { } piece)
        {
            Order(turn, piece, 0);
        }

        if (supplier.Requests.Count == 0 && board.Queue.Highest == Priority.Skip)
        {
            EndGame(turn with { Depth = Math.Min(depth, EndGameDepth) });
        }
    }

    /// <summary>Picks among the few pieces that a choking peer still serves.</summary>
    public void PickAmong(List<int> pieces, Supplier supplier, int depth, TimeSpan now)
    {
        var turn = new Turn(supplier, depth, now, IsSlow(supplier, now));
        foreach (int piece in pieces)
        {
            if (turn.HasRoom && Inventory.Needed[piece] && CanSupply(turn, piece))
            {
                Order(turn, board.Start(piece), 0);
            }
        }
    }

    public bool IsSlow(Supplier supplier, TimeSpan now) => Leader is not null && supplier.HopedSpeedAt(now) * 4 < Leader.SpeedAt(now);

    /// <summary>Whether a reader needs the piece too soon for a slow peer, and the leader can supply it.</summary>
    public bool IsForLeader(int piece) => Leader!.Pieces[piece] && board.Readers.AreNear(piece) && board.Open[piece]?.IsContested != true;

    private static void Order(Turn turn, OpenPiece piece, int block)
    {
        piece.Assign(turn.Supplier);
        turn.Supplier.LastPiece = piece.Index;
        while (turn.HasRoom && piece.Free > 0)
        {
            block = piece.NextFree(block);
            turn.Order(piece, block);
        }
    }

    /// <summary>Asks again for blocks that another peer has had for longer than <paramref name="patience"/>.</summary>
    private static void Duplicate(Turn turn, OpenPiece piece, TimeSpan patience, bool relievesSlowPeers)
    {
        if (piece.IsExclusive || !turn.Supplier.Pieces[piece.Index])
        {
            return;
        }

        for (int block = 0; block < piece.BlockCount && turn.HasRoom; block++)
        {
            int orders = piece.OrdersOf(block);
            bool isDue = (relievesSlowPeers && piece.IsWithSlowPeer(block))
                || turn.Now - piece.OrderedAt(block) >= (orders == 1 ? patience : patience + LongOverdue);
            if (orders > 0 && isDue && !piece.HasReceived(block) && turn.Supplier.Requests.IndexOf(piece.BlockAt(block)) < 0)
            {
                turn.Order(piece, block);
            }
        }
    }

    private bool CanSupply(Turn turn, int index) =>
        (board.Open[index] is { } piece
            ? piece.Free > 0 && piece.IsOpenTo(turn.Supplier, turn.Now)
            : !Inventory.Have[index] && turn.Supplier.Pieces[index])
        && !(turn.IsSlow && IsForLeader(index));

    private bool IsMostWanted(int piece) => Inventory.Needed[piece] && Inventory.PriorityOf(piece) >= board.Queue.Highest;

    private void Rescue(Turn turn, ReadWindow window)
    {
        TimeSpan patience = turn.IsSlow ? LongOverdue : (2 * turn.Supplier.Pace.Latency) + TimeSpan.FromMilliseconds(20);
        for (int index = window.First, seen = 0; index <= window.Last && seen < RescuedPieces && turn.HasRoom; index++)
        {
            if (!Inventory.Have[index] && board.Open[index] is { IsComplete: false } piece)
            {
                Duplicate(turn, piece, patience, relievesSlowPeers: !turn.IsSlow && window.IsNear(index));
                seen++;
            }
        }
    }

    /// <summary>The piece that lies closest ahead of any reader.</summary>
    private OpenPiece? NextForReaders(Turn turn, out int firstBlock)
    {
        (int best, int distance, firstBlock) = (-1, int.MaxValue, 0);
        foreach (ReadWindow window in board.Readers.All)
        {
            while (window.Cursor <= window.Last && (Inventory.Have[window.Cursor] || board.Open[window.Cursor] is { Free: 0 }))
            {
                window.Cursor++;
            }

            // Just after a seek the window is shorter than the queue. Filling that from afar would put the reader's next pieces behind it
            // all.
            int queued = turn.IsSlow ? 0 : 2 * turn.Depth * Wire.Block.Size / Inventory.Layout.PieceLength;
            int last = Math.Clamp(window.First + queued, window.Last, Inventory.Have.Length - 1);
            for (int index = window.Cursor; index <= last && index - window.First < distance; index++)
            {
                if ((index <= window.Last || IsMostWanted(index)) && CanSupply(turn, index))
                {
                    (best, distance, firstBlock) = (index, index - window.First, index == window.First ? window.FirstBlock : 0);
                }
            }
        }

        return best < 0 ? null : board.Start(best);
    }

    private OpenPiece? NextByPriority(Turn turn)
    {
        // When memory is tight, peers too slow for whole pieces finish each other's instead of starting more.
        long pieceLength = Inventory.Layout.PieceLength;
        bool shares = board.Open.Count * pieceLength > roomyBytes && (long)turn.Depth * Wire.Block.Size < pieceLength;
        OpenPiece? fallback = null;
        foreach (OpenPiece piece in board.Open.Unfilled)
        {
            if (Inventory.Needed[piece.Index] && CanSupply(turn, piece.Index))
            {
                if ((shares || piece.Owner is null || piece.Owner == turn.Supplier) && IsMostWanted(piece.Index))
                {
                    return piece;
                }

                fallback ??= piece;
            }
        }

        return NextUnstarted(turn) ?? fallback;
    }

    private OpenPiece? NextUnstarted(Turn turn)
    {
        Supplier supplier = turn.Supplier;
        if (supplier.ExhaustedAt == board.Revision)
        {
            return null;
        }

        int next = supplier.LastPiece + 1;
        bool continuesExtent = next % Math.Max(1, ExtentBytes / Inventory.Layout.PieceLength) != 0;
        int piece = IsSequential ? board.Queue.Earliest(supplier.Pieces) : board.Queue.Rarest(supplier.Pieces, continuesExtent ? next : -1);
        if (piece < 0)
        {
            supplier.ExhaustedAt = board.Revision;
        }

        return piece >= 0 && CanSupply(turn, piece) ? board.Start(piece) : null;
    }

    private void EndGame(Turn turn)
    {
        foreach (OpenPiece piece in board.Open.All)
        {
            if (turn.HasRoom && !piece.IsComplete && Inventory.Needed[piece.Index])
            {
                Duplicate(turn, piece, turn.IsSlow ? LongOverdue : TimeSpan.Zero, relievesSlowPeers: false);
            }
        }
    }

    private readonly record struct Turn(Supplier Supplier, int Depth, TimeSpan Now, bool IsSlow)
    {
        public bool HasRoom => Supplier.Requests.Count < Depth;

        public void Order(OpenPiece piece, int block)
        {
            piece.Order(block, Now, IsSlow);
            Supplier.Requests.Add(new Request(piece.BlockAt(block), Now));
            Supplier.Pace.FirstAskedAt ??= Now;
        }
    }
}
