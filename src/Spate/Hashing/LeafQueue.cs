using System.Runtime.CompilerServices;

namespace Spate.Hashing;

/// <summary>Hashes the 16 KiB leaves of several buffers into <paramref name="digests"/>, filling lanes across buffers.</summary>
internal struct LeafQueue(byte[] digests)
{
    private Leaves _leaves;
    private Places _places;
    private int _count;

    /// <summary>The data's leaf hashes will lie end to end from the hash at <paramref name="place"/>, after <see cref="Flush"/>.</summary>
    public void Add(ReadOnlyMemory<byte> data, int place)
    {
        const int Run = LaneKernel.MaxLanes * TreeHash.LeafSize;
        int direct = data.Length - (data.Length % Run);
        MultiHash.Sha256.HashEach(data.Span[..direct], TreeHash.LeafSize, digests.AsSpan(place * TreeHash.HashSize));
        for (int at = direct; at < data.Length; at += TreeHash.LeafSize)
        {
            int leaf = place + (at / TreeHash.LeafSize);
            if (data.Length - at < TreeHash.LeafSize)
            {
                MultiHash.Sha256.HashEach(data.Span[at..], data.Length - at, digests.AsSpan(leaf * TreeHash.HashSize));
                break;
            }

            _leaves[_count] = data.Slice(at, TreeHash.LeafSize);
            _places[_count] = leaf;
            if (++_count == LaneKernel.MaxLanes)
            {
                Flush();
            }
        }
    }

    public void Flush()
    {
        Span<byte> found = stackalloc byte[LaneKernel.MaxLanes * TreeHash.HashSize];
        MultiHash.Sha256.Hash(_leaves[.._count], found);
        for (int i = 0; i < _count; i++)
        {
            found.Slice(i * TreeHash.HashSize, TreeHash.HashSize).CopyTo(digests.AsSpan(_places[i] * TreeHash.HashSize));
        }

        _count = 0;
    }

    [InlineArray(LaneKernel.MaxLanes)]
    private struct Leaves
    {
        private ReadOnlyMemory<byte> _first;
    }

    [InlineArray(LaneKernel.MaxLanes)]
    private struct Places
    {
        private int _first;
    }
}
