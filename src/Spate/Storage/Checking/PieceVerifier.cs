using System.Buffers;
using System.Runtime.CompilerServices;
using Spate.Hashing;
using Spate.Metadata;

namespace Spate.Storage;

/// <summary>Holds pieces against their hashes: the v1 hash and, where it is known, the v2 hash.</summary>
internal static class PieceVerifier
{
    private const int Group = LaneKernel.MaxLanes;
    private const int LeafReadSize = Group * TreeHash.LeafSize;

    /// <summary>How many pieces fill the lanes.</summary>
    public static int BatchSize(Metainfo torrent) => torrent.PieceHashes.HasV1
        ? MultiHash.Sha1.Lanes
        : Math.Max(1, MultiHash.Sha256.Lanes * TreeHash.LeafSize / torrent.PieceLength);

    /// <summary>Allocates nothing. A piece of which no hash is known yet is not good.</summary>
    public static void Verify(Metainfo torrent, ReadOnlySpan<PieceData> pieces, Span<bool> good)
    {
        for (int first = 0; first < pieces.Length; first += Group)
        {
            int count = Math.Min(Group, pieces.Length - first);
            for (int i = first; i < first + count; i++)
            {
                good[i] = torrent.PieceHashes.CanVerify(pieces[i].Piece)
                    && pieces[i].Bytes.Length == torrent.Layout.SizeOf(pieces[i].Piece);
            }

            if (torrent.PieceHashes.HasV1)
            {
                VerifyV1(torrent.PieceHashes, pieces.Slice(first, count), good.Slice(first, count));
            }

            if (torrent.PieceHashes.HasV2)
            {
                VerifyV2(torrent, pieces.Slice(first, count), good.Slice(first, count));
            }
        }
    }

    /// <summary>Reads a piece back, a bounded part at a time. False if it is wrong or not all there.</summary>
    public static async ValueTask<bool> VerifyStoredAsync(
        Metainfo torrent, PieceStore store, int piece, CancellationToken cancellationToken)
    {
        PieceHashes hashes = torrent.PieceHashes;
        using var hasher = new BatchHasher(torrent.Layout, hashes.HasV1, hashes.HasV2, store.TryReadAsync);
        bool good = false;
        await hasher.HashAsync(new[] { piece }, (_, v1, v2) => good = Matches(hashes, piece, v1, v2), cancellationToken)
            .ConfigureAwait(false);
        return good;
    }

    /// <summary>The hashes of a stored piece's 16 KiB blocks, end to end, without any for padding.</summary>
    public static async ValueTask<byte[]> LeafHashesAsync(
        Metainfo torrent, PieceStore store, int piece, CancellationToken cancellationToken)
    {
        int size = torrent.Layout.DataSizeOf(piece);
        byte[] leaves = new byte[TreeHash.LeavesIn(size) * TreeHash.HashSize];
        byte[] buffer = ArrayPool<byte>.Shared.Rent(LeafReadSize);
        try
        {
            for (int at = 0; at < size; at += LeafReadSize)
            {
                Memory<byte> part = buffer.AsMemory(0, Math.Min(LeafReadSize, size - at));
                await store.ReadAsync(torrent.Layout.OffsetOf(piece) + at, part, cancellationToken).ConfigureAwait(false);
                MultiHash.Sha256.HashEach(part.Span, TreeHash.LeafSize, leaves.AsSpan(at / TreeHash.LeafSize * TreeHash.HashSize));
            }

            return leaves;
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(buffer);
        }
    }

    /// <summary>Whether something is known of a piece's hashes, and all that is known agrees with these.</summary>
    public static bool Matches(PieceHashes hashes, int piece, ReadOnlySpan<byte> v1, ReadOnlySpan<byte> v2)
    {
        Span<byte> expected = stackalloc byte[TreeHash.HashSize];
        return (!hashes.HasV1 || v1.SequenceEqual(hashes.V1(piece)))
            && (hashes.HasV2 && hashes.TryGetV2(piece, expected, out _) ? v2.SequenceEqual(expected) : hashes.HasV1);
    }

    private static void VerifyV1(PieceHashes hashes, ReadOnlySpan<PieceData> pieces, Span<bool> good)
    {
        Messages messages = default;
        for (int i = 0; i < pieces.Length; i++)
        {
            messages[i] = pieces[i].Bytes;
        }

        Span<byte> digests = stackalloc byte[Group * PieceHashes.V1Size];
        MultiHash.Sha1.Hash(messages[..pieces.Length], digests);
        for (int i = 0; i < pieces.Length; i++)
        {
            good[i] &= digests.Slice(i * PieceHashes.V1Size, PieceHashes.V1Size).SequenceEqual(hashes.V1(pieces[i].Piece));
        }
    }

    private static void VerifyV2(Metainfo torrent, ReadOnlySpan<PieceData> pieces, Span<bool> good)
    {
        int stride = TreeHash.LeavesIn(torrent.PieceLength) + 1;
        byte[] nodes = ArrayPool<byte>.Shared.Rent(pieces.Length * stride * TreeHash.HashSize);
        Span<byte> expected = stackalloc byte[Group * TreeHash.HashSize];
        Span<int> widths = stackalloc int[Group];
        var leaves = new LeafQueue(nodes);
        for (int i = 0; i < pieces.Length; i++)
        {
            Span<byte> hash = expected.Slice(i * TreeHash.HashSize, TreeHash.HashSize);
            if (good[i] && torrent.PieceHashes.TryGetV2(pieces[i].Piece, hash, out widths[i]))
            {
                leaves.Add(pieces[i].Bytes[..torrent.Layout.DataSizeOf(pieces[i].Piece)], i * stride);
            }
        }

        leaves.Flush();
        Span<byte> root = stackalloc byte[TreeHash.HashSize];
        for (int i = 0; i < pieces.Length; i++)
        {
            if (widths[i] > 0)
            {
                int count = TreeHash.LeavesIn(torrent.Layout.DataSizeOf(pieces[i].Piece));
                TreeHash.Root(nodes.AsSpan(i * stride * TreeHash.HashSize), count, widths[i], root);
                good[i] = root.SequenceEqual(expected.Slice(i * TreeHash.HashSize, TreeHash.HashSize));
            }
        }

        ArrayPool<byte>.Shared.Return(nodes);
    }

    [InlineArray(Group)]
    private struct Messages
    {
        private ReadOnlyMemory<byte> _first;
    }
}
