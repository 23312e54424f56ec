using static Spate.Metadata.Merkle;

namespace Spate.Metadata;

/// <summary>The piece hashes of one v2 file that is longer than a piece, as far as they are known. Thread-safe.</summary>
internal sealed class PieceLayer(ReadOnlyMemory<byte> root, int pieceCount, int layer)
{
    // libtorrent asks for and accepts piece hashes only in aligned runs of 512.
    private const int RunHeight = 9;
    private const int RunLength = 1 << RunHeight;

    private readonly Lock _gate = new();
    private readonly bool[] _knownRuns = new bool[(pieceCount + RunLength - 1) / RunLength];
    private byte[]? _hashes;
    private byte[]? _runRoots;

    public ReadOnlyMemory<byte> Root => root;

    public bool IsComplete => !_knownRuns.AsSpan().Contains(false);

    /// <summary>All the hashes; valid once complete.</summary>
    public ReadOnlySpan<byte> Hashes => _hashes;

    private int TreeHeight => Height(pieceCount);

    public bool Knows(int piece) => Volatile.Read(ref _knownRuns[piece / RunLength]);

    public ReadOnlySpan<byte> HashOf(int piece) => _hashes.AsSpan(piece * HashSize, HashSize);

    public IEnumerable<HashRange> Missing(int file)
    {
        for (int index = 0; index < pieceCount; index += RunLength)
        {
            if (!Knows(index))
            {
                int length = 1 << Math.Clamp(Height(pieceCount - index), 1, RunHeight);
                yield return new HashRange(file, layer, index, length, TreeHeight - 1);
            }
        }
    }

    /// <summary>Takes whole runs, from a node that is <paramref name="uncles"/> away from the root, if they lead to it.</summary>
    public bool TryAdd(int index, ReadOnlySpan<byte> hashes, ReadOnlySpan<byte> uncles)
    {
        int height = TreeHeight - (uncles.Length / HashSize);
        int count = Math.Min(hashes.Length / HashSize, pieceCount - index);
        if (height < 0 || count <= 0 || index % RunLength != 0 || (count % RunLength != 0 && index + count != pieceCount))
        {
            return false;
        }

        Span<byte> node = stackalloc byte[HashSize];
        Node(hashes[..(count * HashSize)], layer, height, 0, node);
        Climb(node, index >> height, uncles);
        if (count > 1 << height || !node.SequenceEqual(root.Span))
        {
            return false;
        }

        lock (_gate)
        {
            _hashes ??= new byte[pieceCount * HashSize];
            hashes[..(count * HashSize)].CopyTo(_hashes.AsSpan(index * HashSize));
            for (int piece = index; piece < index + count; piece += RunLength)
            {
                Volatile.Write(ref _knownRuns[piece / RunLength], true);
            }
        }

        return true;
    }

    /// <summary>A node <paramref name="height"/> layers above the piece hashes, which must be complete.</summary>
    public void GetNode(int height, long index, Span<byte> node)
    {
        if (height < RunHeight)
        {
            Node(_hashes, layer, height, index, node);
        }
        else
        {
            Node(_runRoots ??= ComputeRunRoots(), layer + RunHeight, height - RunHeight, index, node);
        }
    }

    // Kept so that a peer's request for a proof never costs a pass over the whole layer.
    private byte[] ComputeRunRoots()
    {
        byte[] roots = new byte[_knownRuns.Length * HashSize];
        for (int run = 0; run < _knownRuns.Length; run++)
        {
            Node(_hashes, layer, RunHeight, run, roots.AsSpan(run * HashSize, HashSize));
        }

        return roots;
    }
}
