using Spate.Picking;
using Spate.Wire;

namespace Spate.Swarm;

/// <summary>Carries each missing piece from the first request to the verdict on its hash. A complete torrent has none of this.</summary>
internal sealed class Downloader
{
    private const int MostAllowedFast = 32;
    private static readonly TimeSpan Stale = TimeSpan.FromSeconds(30);

    private readonly SwarmState _swarm;
    private readonly Requester _requester;
    private readonly Blame _blame;
    private readonly CacheKeeper? _cache;

    public Downloader(SwarmState swarm, Inventory inventory, ReadWindows readers, IPieceSink sink)
    {
        _swarm = swarm;
        Board = new PieceBoard(inventory, readers, swarm.Random);
        Assembler = new Assembler(inventory, sink);
        _requester = new Requester(swarm, Board, Assembler);
        _blame = new Blame(swarm);
        _cache = readers.Capacity is { } pieces ? new CacheKeeper(swarm, Board, pieces, Discard) : null;
    }

    public PieceBoard Board { get; }

    public Assembler Assembler { get; }

    public void Add(Peer peer)
    {
        Board.Add(peer.Supplier);
        _requester.ReviewInterest(peer, _swarm.Now);
    }

    public void Remove(Peer peer)
    {
        _requester.Abandon(peer, tell: false);
        Board.Remove(peer.Supplier);
    }

    public void OnClaim(Peer peer, int piece, bool has)
    {
        Board.Update(peer.Supplier, piece, has);
        if (!has)
        {
            CancelPiece(peer, piece);
            Board.Disown(peer.Supplier);
        }
        else if (Board.Inventory.Needed[piece] || (Board.Readers.All.Count > 0 && !Board.Inventory.Have[piece]))
        {
            Requester.ShowInterest(peer, _swarm.Now);
        }
    }

    /// <summary>A fast peer is to reject each request by itself, but waiting for that would only hold the blocks up.</summary>
    public void OnChoke(Peer peer) => _requester.Abandon(peer, tell: false);

    public void OnAllowedFast(Peer peer, int piece)
    {
        List<int> allowed = peer.Download.AllowedFast;
        if ((uint)piece < Board.Inventory.Have.Length && allowed.Count < MostAllowedFast && !allowed.Contains(piece))
        {
            allowed.Add(piece);
        }
    }

    public void OnReject(Peer peer, Block block)
    {
        if (peer.Supplier.Requests.IndexOf(block) is >= 0 and int request)
        {
            peer.Download.IsResting = true;
            peer.Download.AllowedFast.Remove(block.Piece);
            _requester.Withdraw(peer, request, tell: false);
            if (Board.Open[block.Piece]!.IsExclusive)
            {
                // Its other orders would keep everyone else off the piece until it is asked again.
                CancelPiece(peer, block.Piece);
            }

            Board.Disown(peer.Supplier);
        }
    }

    /// <summary>Returns whether the block was of use.</summary>
    public bool OnBlock(Peer peer, Block block, ReadOnlySpan<byte> data, TimeSpan now)
    {
        if (_swarm.IsStorageHeld || Board.Receive(peer.Supplier, block, now) is not { } piece)
        {
            return false;
        }

        peer.Download.IsSnubbed = peer.Download.IsResting = false;
        for (int other = 0; piece.OrdersOf(block.Index) > 0; other++)
        {
            if (_swarm.Peers[other].Supplier.Requests.IndexOf(block) is >= 0 and int request)
            {
                _requester.Withdraw(_swarm.Peers[other], request, tell: true);
                _requester.Fill(_swarm.Peers[other], now);
            }
        }

        PieceAssembly assembly = Assembler.Add(block, data, peer.Identity, now);
        if (assembly.Leaves is not null)
        {
            _swarm.Host.OnReadable(block.Piece);
        }

        if (piece.IsComplete)
        {
            (assembly.IsUrgent, assembly.IsUnderSuspicion) = (Board.Readers.Contain(block.Piece), _blame.Suspects(block.Piece));
            _swarm.Sink!.Commit(assembly);
        }

        return true;
    }

    /// <summary>Takes the verdict on a committed piece.</summary>
    public void Settle(PieceAssembly assembly)
    {
        int piece = assembly.Piece;
        if (!assembly.IsGood)
        {
            _swarm.WastedBytes += assembly.Size;
            _blame.OnFailed(assembly);
            Board.Distrust(piece);
            Discard(piece);
            _requester.FillAll();
            return;
        }

        _blame.OnPassed(assembly);
        Assembler.Release(piece);
        Board.Pass(piece);
        _cache?.OnVerified(piece);
        Announcements.Have(_swarm, piece);
        _swarm.Host.OnReadable(piece);
        _swarm.Host.OnVerified(piece);
    }

    /// <summary>Asks for more after a batch of a peer's messages, or after a peer has left.</summary>
    public void Refill(Peer? peer)
    {
        if (peer is null || _requester.HasReleased)
        {
            _requester.FillAll();
        }
        else
        {
            _requester.Fill(peer, _swarm.Now);
        }

        _cache?.Trim();
    }

    /// <summary>Takes back the requests that are not wanted any more, or that would keep a reader waiting after its seek.</summary>
    public void Replan(bool readersOnly)
    {
        foreach (Peer peer in _swarm.Peers)
        {
            _requester.Cancel(peer, block => !Board.Readers.Contain(block.Piece) && (readersOnly || !Board.Inventory.Needed[block.Piece]));
        }

        OnWantingMore();
    }

    public void OnWantingMore()
    {
        TimeSpan now = _swarm.Now;
        foreach (Peer peer in _swarm.Peers)
        {
            if (!peer.Download.IsInterested)
            {
                _requester.ReviewInterest(peer, now);
            }
        }

        Refill(null);
    }

    public void Tick(TimeSpan now)
    {
        foreach (Peer peer in _swarm.Peers)
        {
            peer.Download.IsResting = false;
            _requester.ExpireRequests(peer, now);
            _requester.RelieveIfSlow(peer, now);
            _requester.ReviewInterest(peer, now);
        }

        Tidy(untouchedSince: now - Stale);
    }

    /// <summary>Closes the pieces of which nothing has come, and takes those that have stalled out of memory.</summary>
    public void Tidy(TimeSpan untouchedSince)
    {
        foreach (OpenPiece piece in Board.Open.All.Where(piece => !piece.IsComplete).ToArray())
        {
            if (piece.Free == piece.BlockCount && !piece.IsExclusive)
            {
                Discard(piece.Index);
            }
            else if (Assembler.Find(piece.Index) is { } assembly && assembly.TouchedAt <= untouchedSince)
            {
                Assembler.Spill(assembly);
            }
        }
    }

    /// <summary>Takes back every request, and sends the unfinished pieces to storage.</summary>
    public void WindDown()
    {
        _swarm.Peers.ForEach(peer => _requester.Abandon(peer, tell: true));
        Tidy(untouchedSince: TimeSpan.MaxValue);
    }

    /// <summary>Frees all memory. No piece may be on its way to storage.</summary>
    public void ReleaseAll()
    {
        foreach (OpenPiece piece in Board.Open.All)
        {
            Assembler.Release(piece.Index);
        }
    }

    private void CancelPiece(Peer peer, int piece) => _requester.Cancel(peer, block => block.Piece == piece);

    private void Discard(int piece)
    {
        if (Board.Open[piece] is { HasOrders: true })
        {
            _swarm.Peers.ForEach(peer => CancelPiece(peer, piece));
        }

        Assembler.Release(piece);
        Board.Forget(piece);
        if (_cache is not null)
        {
            _swarm.Sink!.Evict(piece);
        }
    }
}
