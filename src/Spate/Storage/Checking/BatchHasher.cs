using System.Buffers;
using System.Diagnostics;
using System.Numerics;
using System.Runtime.InteropServices;
using Spate.Hashing;
using Spate.Limits;
using Spate.Metadata;

namespace Spate.Storage;

/// <summary>Fills a buffer from piece space, or returns false if data is missing.</summary>
internal delegate ValueTask<bool> PieceSpaceReader(long offset, Memory<byte> buffer, CancellationToken cancellationToken);

/// <summary>Takes what a piece hashed to. A hash that was not asked for is empty.</summary>
internal delegate void PieceHashSink(int piece, ReadOnlySpan<byte> v1, ReadOnlySpan<byte> v2);

/// <summary>
/// Hashes stored pieces side by side, a piece to a lane. Each round reads a chunk of every piece, little enough to be still in the
/// core's cache when it is hashed. While reads prove slow, the data is coming from a disk, and the chunks grow to spare it seeks.
/// </summary>
internal sealed class BatchHasher(PieceLayout layout, bool v1, bool v2, PieceSpaceReader read) : IDisposable
{
    private const int CachedRoundBytes = 1 << 20;
    private const int Lanes = LaneKernel.MaxLanes;
    private const int CacheLine = 64;
    private const double SlowBytesPerSecond = 500e6;
    private const int SlowRoundsToGrow = 3;

    private readonly IncrementalMultiHash? _sha1 = v1 ? new IncrementalMultiHash(MultiHash.Sha1) : null;
    private readonly byte[] _digests = new byte[Lanes * PieceHashes.V1Size];
    private readonly int[] _dataSizes = new int[Lanes];
    private readonly bool[] _missing = new bool[Lanes];
    private readonly int _nodeStride = TreeHash.LeavesIn(layout.PieceLength) + 1;
    private int _slowRounds;

    /// <summary>The most pieces in a batch. For v1 they must be of one size. v2 fills its lanes from within a piece.</summary>
    public static int BatchSize(PieceLayout layout, bool v1) =>
        v1 ? MultiHash.Sha1.Lanes : Math.Clamp(CachedRoundBytes / layout.PieceLength, 1, Lanes);

    /// <summary>Gives the hashes of those pieces that are all there.</summary>
    public async ValueTask HashAsync(ReadOnlyMemory<int> pieces, PieceHashSink sink, CancellationToken cancellationToken)
    {
        int size = Start(pieces.Span);
        byte[] nodes = v2 ? ArrayPool<byte>.Shared.Rent(pieces.Length * _nodeStride * TreeHash.HashSize) : [];
        for (int at = 0, length; at < size; at += length)
        {
            cancellationToken.ThrowIfCancellationRequested();
            int roundBytes = v1 && _slowRounds == SlowRoundsToGrow ? StorageLimits.MaxScanBufferBytes : CachedRoundBytes;
            length = Math.Min(size - at, roundBytes / (int)BitOperations.RoundUpToPowerOf2((uint)pieces.Length));
            byte[] rented = ArrayPool<byte>.Shared.Rent(roundBytes + CacheLine);
            Memory<byte> chunks = Align(rented);
            long started = Stopwatch.GetTimestamp();
            for (int lane = 0, run; lane < pieces.Length; lane += run)
            {
                run = length == layout.PieceLength ? Neighbours(pieces.Span[lane..]) : 1;
                long offset = layout.OffsetOf(pieces.Span[lane]) + at;
                if (run > 1 && await read(offset, chunks.Slice(lane * length, run * length), cancellationToken).ConfigureAwait(false))
                {
                    continue;
                }

                for (int i = 0; i < run; i++)
                {
                    Memory<byte> chunk = chunks.Slice((lane + i) * length, v1 ? length : DataIn(lane + i, at, length));
                    _missing[lane + i] = _missing[lane + i]
                        || !await read(offset + (i * length), chunk, cancellationToken).ConfigureAwait(false);
                }
            }

            bool slow = Stopwatch.GetElapsedTime(started).TotalSeconds * SlowBytesPerSecond > (double)length * pieces.Length;
            _slowRounds = slow ? Math.Min(_slowRounds + 1, SlowRoundsToGrow) : 0;
            HashRound(chunks, pieces.Length, at, length, isLast: at + length == size, nodes);
            ArrayPool<byte>.Shared.Return(rented);
        }

        Finish(pieces.Span, nodes, sink);
        ArrayPool<byte>.Shared.Return(nodes);
    }

    public void Dispose() => _sha1?.Dispose();

    // Large arrays all but never move, and if one does, the loads are only slower.
    private static Memory<byte> Align(byte[] buffer) =>
        buffer.AsMemory((int)(-Marshal.UnsafeAddrOfPinnedArrayElement(buffer, 0) & (CacheLine - 1)));

    private int Neighbours(ReadOnlySpan<int> pieces)
    {
        int count = 1;
        while (v1 && count < pieces.Length && pieces[count] == pieces[0] + count)
        {
            count++;
        }

        return count;
    }

    private int DataIn(int lane, int at, int length) => Math.Clamp(_dataSizes[lane] - at, 0, length);

    private int Start(ReadOnlySpan<int> pieces)
    {
        int size = 0;
        for (int lane = 0; lane < pieces.Length; lane++)
        {
            _missing[lane] = false;
            _dataSizes[lane] = v2 ? layout.DataSizeOf(pieces[lane]) : 0;
            size = Math.Max(size, layout.SizeOf(pieces[lane]));
        }

        _sha1?.Start(pieces.Length, size);
        return size;
    }

    private void HashRound(ReadOnlyMemory<byte> chunks, int count, int at, int length, bool isLast, byte[] nodes)
    {
        if (isLast)
        {
            _sha1?.Finish(chunks.Span, length, length, _digests);
        }
        else
        {
            _sha1?.Append(chunks.Span, length, length);
        }

        if (v2)
        {
            var leaves = new LeafQueue(nodes);
            for (int lane = 0; lane < count; lane++)
            {
                leaves.Add(chunks.Slice(lane * length, DataIn(lane, at, length)), (lane * _nodeStride) + (at / TreeHash.LeafSize));
            }

            leaves.Flush();
        }
    }

    private void Finish(ReadOnlySpan<int> pieces, byte[] nodes, PieceHashSink sink)
    {
        Span<byte> root = stackalloc byte[v2 ? TreeHash.HashSize : 0];
        for (int lane = 0; lane < pieces.Length; lane++)
        {
            if (_missing[lane])
            {
                continue;
            }

            if (v2)
            {
                // A file of one piece has a tree of its own size; in a longer one, each piece's is full.
                int leaves = TreeHash.LeavesIn(_dataSizes[lane]);
                bool whole = layout.PiecesOf(layout.FileAt(pieces[lane])).Count == 1;
                int width = whole ? (int)BitOperations.RoundUpToPowerOf2((uint)leaves) : _nodeStride - 1;
                TreeHash.Root(nodes.AsSpan(lane * _nodeStride * TreeHash.HashSize), leaves, width, root);
            }

            sink(pieces[lane], v1 ? _digests.AsSpan(lane * PieceHashes.V1Size, PieceHashes.V1Size) : default, root);
        }
    }
}
