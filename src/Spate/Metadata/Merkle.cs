using System.Numerics;
using System.Security.Cryptography;

namespace Spate.Metadata;

/// <summary>BEP 52's hash trees. Hashes lie end to end in a span; layer 0 holds the leaves, one for each 16 KiB block.</summary>
internal static class Merkle
{
    public const int HashSize = 32;
    public const int BlockSize = 16384;

    private const int MaxHeight = 64;

    private static readonly byte[] Pads = ComputePads();

    /// <summary>The node at a layer that has only zero leaves under it.</summary>
    public static ReadOnlySpan<byte> Pad(int layer) => Pads.AsSpan(layer * HashSize, HashSize);

    /// <summary>The number of layers above the lowest in the smallest tree that holds this many nodes.</summary>
    public static int Height(long nodes) => nodes <= 1 ? 0 : BitOperations.Log2((ulong)nodes - 1) + 1;

    /// <summary>The root over <paramref name="leafCount"/> nodes (a power of two) of a layer; those not given are padding.</summary>
    public static void Root(ReadOnlySpan<byte> leaves, int leafCount, Span<byte> root, int layer = 0) =>
        Node(leaves, layer, Height(leafCount), 0, root);

    /// <summary>A file's pieces root, from its whole piece layer. The file must be longer than one piece.</summary>
    public static void RootOfPieceLayer(ReadOnlySpan<byte> pieceHashes, int pieceLength, Span<byte> root) =>
        Node(pieceHashes, Height(pieceLength / BlockSize), Height(pieceHashes.Length / HashSize), 0, root);

    /// <summary>The node at <paramref name="index"/>, <paramref name="height"/> layers above <paramref name="nodes"/>.</summary>
    public static void Node(ReadOnlySpan<byte> nodes, int layer, int height, long index, Span<byte> result)
    {
        if (index << height >= nodes.Length / HashSize)
        {
            Pad(layer + height).CopyTo(result);
        }
        else if (height == 0)
        {
            nodes.Slice((int)index * HashSize, HashSize).CopyTo(result);
        }
        else
        {
            Span<byte> pair = stackalloc byte[2 * HashSize];
            Node(nodes, layer, height - 1, 2 * index, pair[..HashSize]);
            Node(nodes, layer, height - 1, (2 * index) + 1, pair[HashSize..]);
            SHA256.HashData(pair, result);
        }
    }

    /// <summary>Replaces the node at <paramref name="index"/> of its layer with its ancestor, one layer up for each uncle.</summary>
    public static void Climb(Span<byte> node, long index, ReadOnlySpan<byte> uncles)
    {
        Span<byte> pair = stackalloc byte[2 * HashSize];
        for (; !uncles.IsEmpty; uncles = uncles[HashSize..], index >>= 1)
        {
            int side = (int)(index & 1) * HashSize;
            node.CopyTo(pair[side..]);
            uncles[..HashSize].CopyTo(pair[(HashSize - side)..]);
            SHA256.HashData(pair, node);
        }
    }

    private static byte[] ComputePads()
    {
        byte[] pads = new byte[MaxHeight * HashSize];
        for (int layer = 1; layer < MaxHeight; layer++)
        {
            ReadOnlySpan<byte> below = pads.AsSpan((layer - 1) * HashSize, HashSize);
            SHA256.HashData([.. below, .. below], pads.AsSpan(layer * HashSize));
        }

        return pads;
    }
}
