using System.Buffers;
using System.Numerics;
using Spate.Limits;
using static Spate.Metadata.Merkle;

namespace Spate.Metadata;

/// <summary>What each piece must hash to. v2 piece layers may arrive later, from peers or from data on disk. Thread-safe.</summary>
internal sealed class PieceHashes
{
    public const int V1Size = 20;

    private readonly PieceLayout _layout;
    private readonly FileTable _files;
    private readonly ReadOnlyMemory<byte> _v1;
    private readonly int _pieceLayer;

    // By file, for files longer than a piece. Identical files share a layer.
    private readonly Dictionary<int, PieceLayer> _layers = [];

    public PieceHashes(PieceLayout layout, FileTable files, ReadOnlyMemory<byte> v1, bool hasV2)
    {
        _layout = layout;
        _files = files;
        _v1 = v1;
        _pieceLayer = Height(layout.PieceLength / BlockSize);
        HasV2 = hasV2;
        for (int file = 0; hasV2 && file < layout.FileCount; file++)
        {
            if (layout.PiecesOf(file).Count is > 1 and int count)
            {
                int first = files.IndexOfRoot(files.RootOf(file).Span);
                bool shared = first != file && layout.PiecesOf(first).Count == count;
                _layers[file] = shared ? _layers[first] : new PieceLayer(files.RootOf(file), count, _pieceLayer);
            }
        }
    }

    public bool HasV1 => !_v1.IsEmpty;

    public bool HasV2 { get; }

    /// <summary>The layers that are wholly known, each once.</summary>
    public IEnumerable<PieceLayer> CompleteLayers => _layers.Values.Distinct().Where(layer => layer.IsComplete);

    public ReadOnlySpan<byte> V1(int piece) => _v1.Span.Slice(piece * V1Size, V1Size);

    /// <summary>The root over a piece's <paramref name="leafCount"/> leaves, zero-padded; false while its layer is unknown.</summary>
    public bool TryGetV2(int piece, Span<byte> hash, out int leafCount)
    {
        leafCount = 0;
        if (!KnowsV2(piece))
        {
            return false;
        }

        int file = _layout.FileAt(piece);
        bool layered = _layers.TryGetValue(file, out PieceLayer? layer);
        (layered ? layer!.HashOf(piece - _layout.PiecesOf(file).First) : _files.RootOf(file).Span).CopyTo(hash);
        leafCount = 1 << (layered ? _pieceLayer : TreeHeight(file));
        return true;
    }

    public bool CanVerify(int piece) => HasV1 || KnowsV2(piece);

    /// <summary>Whether the v2 hash of every piece of a file is known.</summary>
    public bool HasLayer(int file) => HasV2 && (!_layers.TryGetValue(file, out PieceLayer? layer) || layer.IsComplete);

    /// <summary>What to ask peers for: at most 512 hashes each, with a proof that reaches the file's root.</summary>
    public IEnumerable<HashRange> MissingLayers() =>
        _layers.DistinctBy(entry => entry.Value).SelectMany(entry => entry.Value.Missing(entry.Key));

    /// <summary>Takes the answer to one of <see cref="MissingLayers"/>, if its proof leads to the file's root.</summary>
    public bool TryAdd(HashRange range, ReadOnlySpan<byte> hashesThenProof) =>
        IsValid(range)
        && range.BaseLayer == _pieceLayer
        && hashesThenProof.Length == (range.Length + range.UncleCount) * HashSize
        && _layers.TryGetValue(range.File, out PieceLayer? layer)
        && Height(range.Length) + range.UncleCount == TreeHeight(range.File) - _pieceLayer
        && layer.TryAdd(range.Index, hashesThenProof[..(range.Length * HashSize)], hashesThenProof[(range.Length * HashSize)..]);

    /// <summary>Takes a file's whole piece layer, one hash for each piece, if it leads to the file's root.</summary>
    public bool TryAddLayer(int file, ReadOnlySpan<byte> hashes) =>
        _layers.TryGetValue(file, out PieceLayer? layer)
        && hashes.Length == _layout.PiecesOf(file).Count * HashSize
        && layer.TryAdd(0, hashes, []);

    /// <summary>The pieces whose leaf hashes <see cref="TryGet"/> needs; none for a range in or above the piece layer.</summary>
    public (int First, int Count) PiecesUnder(HashRange range)
    {
        if (!IsValid(range) || !NeedsLeaves(range))
        {
            return (0, 0);
        }

        (int first, int count) = _layout.PiecesOf(range.File);
        long from = Math.Min(count, (long)range.Index << range.BaseLayer >> _pieceLayer);
        long to = Math.Min(count, (((((long)range.Index + range.Length) << range.BaseLayer) - 1) >> _pieceLayer) + 1);
        return (first + (int)from, (int)(to - from));
    }

    /// <summary>Answers a peer's request, or writes nothing and returns false.</summary>
    /// <param name="range">What was asked for.</param>
    /// <param name="hashesThenProof">Receives the hashes, then the uncles.</param>
    /// <param name="leaves">The leaf hashes of the pieces that <see cref="PiecesUnder"/> names, end to end.</param>
    public bool TryGet(HashRange range, IBufferWriter<byte> hashesThenProof, ReadOnlySpan<byte> leaves = default)
    {
        if (!IsValid(range) || !HasLayer(range.File))
        {
            return false;
        }

        long firstLeaf = (long)range.Index << range.BaseLayer >> _pieceLayer << _pieceLayer;
        long leafCount = Math.Min((long)PiecesUnder(range).Count << _pieceLayer, Math.Max(0, BlockCount(range.File) - firstLeaf));
        if (leaves.Length < leafCount * HashSize)
        {
            return false;
        }

        leaves = leaves[..((int)leafCount * HashSize)];
        PieceLayer? pieces = _layers.GetValueOrDefault(range.File);
        int height = Height(range.Length);
        for (int i = 0; i < range.Length + range.UncleCount; i++)
        {
            int up = i < range.Length ? 0 : height + i - range.Length;
            long index = i < range.Length ? range.Index + i : ((long)range.Index >> up) ^ 1;
            int layer = range.BaseLayer + up;
            Span<byte> node = hashesThenProof.GetSpan(HashSize)[..HashSize];
            if (layer >= _pieceLayer)
            {
                pieces!.GetNode(layer - _pieceLayer, index, node);
            }
            else
            {
                Node(leaves, 0, layer, index - (firstLeaf >> layer), node);
            }

            hashesThenProof.Advance(HashSize);
        }

        return true;
    }

    private bool KnowsV2(int piece)
    {
        int file = _layout.FileAt(piece);
        return HasV2 && (!_layers.TryGetValue(file, out PieceLayer? layer) || layer.Knows(piece - _layout.PiecesOf(file).First));
    }

    private bool NeedsLeaves(HashRange range) => range.BaseLayer < _pieceLayer;

    private long BlockCount(int file) => (_layout.ExtentOf(file).Length + BlockSize - 1) / BlockSize;

    private int TreeHeight(int file) => Height(BlockCount(file));

    private bool IsValid(HashRange range)
    {
        if (!HasV2 || (uint)range.File >= (uint)_layout.FileCount || range.BaseLayer < 0 || range.Index < 0 || range.ProofLayers < 0)
        {
            return false;
        }

        int above = TreeHeight(range.File) - range.BaseLayer;
        return range.ProofLayers < above
            && BitOperations.IsPow2(range.Length)
            && range.Length <= MetadataLimits.MaxHashesPerRequest
            && range.Index % range.Length == 0
            && (long)range.Index + range.Length <= 1L << above
            && (!NeedsLeaves(range)
                || (long)range.Length << range.BaseLayer <= Math.Max(MetadataLimits.MaxHashesPerRequest, 1 << _pieceLayer));
    }
}
