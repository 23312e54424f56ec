using Spate.Wire;

namespace Spate.Picking;

/// <summary>
/// A piece that has been started: for each block, whether it has come and how often it is on order. Instances are reused.
/// </summary>
internal sealed class OpenPiece
{
    private const int MostAuthors = 3;
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(20);

    private BlockState[] _blocks = [];
    private Supplier? _author;
    private int _authors;
    private TimeSpan _receivedAt;
    private int _firstFree;

    public int Index { get; private set; }

    public int Size { get; private set; }

    public int BlockCount { get; private set; }

    /// <summary>Blocks that have neither come nor been asked for.</summary>
    public int Free { get; private set; }

    public int Received { get; private set; }

    public bool IsComplete => Received == BlockCount;

    public bool HasOrders => Free + Received < BlockCount;

    /// <summary>The peer that is working through it.</summary>
    public Supplier? Owner { get; set; }

    /// <summary>After a failed hash it comes whole from one peer, so that it either passes or names the liar.</summary>
    public bool IsExclusive { get; set; }

    /// <summary>It has been started afresh so often that a slow author is left to finish it.</summary>
    public bool IsContested => _authors > MostAuthors;

    /// <summary>Whether it stands in the list of pieces with free blocks.</summary>
    public bool IsListed { get; set; }

    public void Reset(int index, int size)
    {
        (Index, Size, BlockCount) = (index, size, Block.CountIn(size));
        (Owner, IsExclusive, _author, _authors) = (null, false, null, 0);
        if (_blocks.Length < BlockCount)
        {
            _blocks = new BlockState[BlockCount];
        }

        ClearBlocks();
    }

    public Block BlockAt(int block) => Block.At(Index, block, Size);

    public bool IsOpenTo(Supplier supplier, TimeSpan now) =>
        supplier.Pieces[Index] && (!IsExclusive || _author == supplier || !(HasOrders || IsKeptForAuthor(now)));

    /// <summary>A peer is about to be asked for blocks. An exclusive piece starts afresh with each new author.</summary>
    public void Assign(Supplier supplier)
    {
        Owner ??= supplier;
        if (IsExclusive && _author != supplier)
        {
            (Owner, _author) = (supplier, supplier);
            _authors++;
            ClearBlocks();
        }
    }

    /// <summary>Whether this is exactly one of its blocks, and has not come yet.</summary>
    public bool Lacks(Block block) => (uint)block.Index < BlockCount && block == BlockAt(block.Index) && !_blocks[block.Index].IsReceived;

    public bool HasReceived(int block) => _blocks[block].IsReceived;

    public int OrdersOf(int block) => _blocks[block].Orders;

    public TimeSpan OrderedAt(int block) => _blocks[block].OrderedAt;

    /// <summary>Whether the peer that was last asked for the block was known to be slow.</summary>
    public bool IsWithSlowPeer(int block) => _blocks[block].IsWithSlowPeer;

    /// <summary>The first free block at or after <paramref name="from"/>, else the first of all. There must be one.</summary>
    public int NextFree(int from)
    {
        while (!_blocks[_firstFree].IsFree)
        {
            _firstFree++;
        }

        for (int block = Math.Max(from, _firstFree); block < BlockCount; block++)
        {
            if (_blocks[block].IsFree)
            {
                return block;
            }
        }

        return _firstFree;
    }

    public void Order(int block, TimeSpan now, bool ofSlowPeer)
    {
        Free -= _blocks[block].IsFree ? 1 : 0;
        _blocks[block].Orders++;
        (_blocks[block].OrderedAt, _blocks[block].IsWithSlowPeer) = (now, ofSlowPeer);
    }

    public void Withdraw(int block)
    {
        _blocks[block].Orders--;
        if (_blocks[block].IsFree)
        {
            Free++;
            _firstFree = Math.Min(_firstFree, block);
        }
    }

    public void Receive(int block, TimeSpan now)
    {
        _receivedAt = now;
        Free -= _blocks[block].IsFree ? 1 : 0;
        _blocks[block].IsReceived = true;
        Received++;
    }

    /// <summary>Ever longer, or an author that chokes us now and then would lose its work in each pause, and never finish.</summary>
    private bool IsKeptForAuthor(TimeSpan now) => Received > 0 && now - _receivedAt < (_authors - MostAuthors) * Grace;

    private void ClearBlocks()
    {
        (Free, Received, _firstFree) = (BlockCount, 0, 0);
        _blocks.AsSpan(0, BlockCount).Clear();
    }

    private record struct BlockState(int Orders, bool IsReceived, bool IsWithSlowPeer, TimeSpan OrderedAt)
    {
        public readonly bool IsFree => Orders == 0 && !IsReceived;
    }
}
