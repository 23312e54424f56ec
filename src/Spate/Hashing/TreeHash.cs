using System.Numerics;
using System.Security.Cryptography;

namespace Spate.Hashing;

/// <summary>BEP 52's hash of a piece: SHA-256 of every 16 KiB, then of each pair of hashes up to one root, a level at a time.</summary>
internal static class TreeHash
{
    public const int LeafSize = 16 * 1024;
    public const int HashSize = SHA256.HashSizeInBytes;

    public static int LeavesIn(int length) => (int)(((long)length + LeafSize - 1) / LeafSize);

    /// <summary>
    /// The root over <paramref name="width"/> leaves, a power of two, of which the first <paramref name="count"/> are at the
    /// start of <paramref name="nodes"/> and the rest are zero. The nodes need room for one more hash, and are overwritten.
    /// </summary>
    public static void Root(Span<byte> nodes, int count, int width, Span<byte> root)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(count);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(count, width);

        // The root of a subtree with no data in it, worked out only for the levels that come to need it.
        Span<byte> empty = stackalloc byte[2 * HashSize];
        empty.Clear();
        for (int level = 0, emptyLevel = 0; level < BitOperations.Log2((uint)width); level++, count /= 2)
        {
            if (count % 2 == 1)
            {
                for (; emptyLevel < level; emptyLevel++)
                {
                    empty[..HashSize].CopyTo(empty[HashSize..]);
                    MultiHash.Sha256.HashEach(empty, empty.Length, empty);
                }

                empty[..HashSize].CopyTo(nodes[(count++ * HashSize)..]);
            }

            MultiHash.Sha256.HashEach(nodes[..(count * HashSize)], 2 * HashSize, nodes);
        }

        nodes[..HashSize].CopyTo(root);
    }
}
