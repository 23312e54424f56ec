using Spate.Wire;

namespace Spate.Picking;

/// <summary>A piece that has been started: for each block, whether it has come and how often it is on order. Instances are reused.</summary>
internal sealed class OpenPiece
{
    private BlockState[] _blocks = [];
    private int _firstFree;

    public int Index { get; private set; }

    public int Size { get; private set; }

    public int BlockCount { get; private set; }

    /// <summary>Blocks that have neither come nor been asked for.</summary>
    public int Free { get; private set; }

    public int Received { get; private set; }

    public bool IsComplete => Received == BlockCount;

    /// <summary>The peer that is working through it.</summary>
    public Supplier? Owner { get; set; }

    /// <summary>After a failed hash only the owner may supply it, so that another failure has one author.</summary>
    public bool IsExclusive { get; set; }

    /// <summary>Whether it stands in the list of pieces with free blocks.</summary>
    public bool IsListed { get; set; }

    public void Reset(int index, int size)
    {
        (Index, Size, BlockCount) = (index, size, Block.CountIn(size));
        (Free, Received, _firstFree, Owner, IsExclusive) = (BlockCount, 0, 0, null, false);
        if (_blocks.Length < BlockCount)
        {
            _blocks = new BlockState[BlockCount];
        }

        _blocks.AsSpan(0, BlockCount).Clear();
    }

    public Block BlockAt(int block) => Block.At(Index, block, Size);

    public bool IsOpenTo(Supplier supplier) => supplier.Pieces[Index] && (!IsExclusive || Owner is null || Owner == supplier);

    /// <summary>Whether this is exactly one of its blocks, and has not come yet.</summary>
    public bool Lacks(Block block) => (uint)block.Index < BlockCount && block == BlockAt(block.Index) && !_blocks[block.Index].IsReceived;

    public bool HasReceived(int block) => _blocks[block].IsReceived;

    public int OrdersOf(int block) => _blocks[block].Orders;

    public TimeSpan OrderedAt(int block) => _blocks[block].OrderedAt;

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

    public void Order(int block, TimeSpan now)
    {
        Free -= _blocks[block].IsFree ? 1 : 0;
        _blocks[block].Orders++;
        _blocks[block].OrderedAt = now;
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

    public void Receive(int block)
    {
        Free -= _blocks[block].IsFree ? 1 : 0;
        _blocks[block].IsReceived = true;
        Received++;
    }

    private record struct BlockState(int Orders, bool IsReceived, TimeSpan OrderedAt)
    {
        public readonly bool IsFree => Orders == 0 && !IsReceived;
    }
}
