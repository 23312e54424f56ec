using System.Collections;
using Spate.Hashing;
using Spate.Metadata;

namespace Spate.Storage;

/// <summary>Finds out which pieces the storage holds. What is absent is not read, and neither are the holes of sparse files.</summary>
internal static class PieceChecker
{
    /// <summary>
    /// The good pieces among <paramref name="only"/>, or among all. A v2 file whose piece layer is missing is hashed whole if it is
    /// all there, and gains its layer if that leads to its root.
    /// </summary>
    public static async Task<BitArray> CheckAsync(
        Metainfo torrent, PieceStore store, BitArray? only, IProgress<double>? progress, CancellationToken cancellationToken)
    {
        if (only is null)
        {
            store.Forget();
        }

        PieceLayout layout = torrent.Layout;
        PieceHashes hashes = torrent.PieceHashes;
        FileStamp[] stamps = await Task.Run(() => store.StampsAsync(cancellationToken).AsTask(), cancellationToken).ConfigureAwait(false);
        BitArray present = Present(layout, stamps);
        BitArray candidates = only is null ? new BitArray(present) : new BitArray(present).And(only);
        Dictionary<int, byte[]> layers = PlanLayers(torrent, present, candidates);
        List<int> holes = await FindHolesAsync(layout, store, candidates, cancellationToken).ConfigureAwait(false);

        // Every piece in a hole hashes alike, so the first stands for them all.
        for (int i = 1; i < holes.Count; i++)
        {
            candidates[holes[i]] = false;
        }

        bool[] good = new bool[layout.PieceCount];
        void Judge(int piece, ReadOnlySpan<byte> v1, ReadOnlySpan<byte> v2)
        {
            good[piece] = PieceVerifier.Matches(hashes, piece, v1, v2);
            if (layers.Count > 0 && layout.FileAt(piece) is int file && layers.TryGetValue(file, out byte[]? layer))
            {
                v2.CopyTo(layer.AsSpan((piece - layout.PiecesOf(file).First) * TreeHash.HashSize));
            }
        }

        await new PieceScanner(layout, hashes.HasV1, hashes.HasV2, store.TryReadAsync).ScanAsync(candidates.Indexes(), (piece, v1, v2) =>
        {
            Judge(piece, v1, v2);
            for (int i = 1; i < holes.Count && piece == holes[0]; i++)
            {
                Judge(holes[i], v1, v2);
            }
        }, progress, cancellationToken).ConfigureAwait(false);

        foreach ((int file, byte[] layer) in layers)
        {
            if (hashes.TryAddLayer(file, layer) && !hashes.HasV1)
            {
                Array.Fill(good, true, layout.PiecesOf(file).First, layout.PiecesOf(file).Count);
            }
        }

        progress?.Report(1);
        return only is null ? new BitArray(good) : new BitArray(good).And(only);
    }

    /// <summary>The pieces for which every file is long enough.</summary>
    public static BitArray Present(PieceLayout layout, FileStamp[] stamps)
    {
        var present = new BitArray(layout.PieceCount, true);
        for (int file = 0; file < layout.FileCount; file++)
        {
            FileExtent extent = layout.ExtentOf(file);
            long end = extent.Offset + Math.Max(0, stamps[file].Length);
            if (end < extent.End)
            {
                int first = (int)(end / layout.PieceLength);
                present.SetRange((first, (int)((extent.End - 1) / layout.PieceLength) - first + 1), false);
            }
        }

        return present;
    }

    /// <summary>Widens the candidates to the files whose layers can be made, and drops those that there is no hash for.</summary>
    private static Dictionary<int, byte[]> PlanLayers(Metainfo torrent, BitArray present, BitArray candidates)
    {
        Dictionary<int, byte[]> layers = [];
        for (int file = 0; torrent.PieceHashes.HasV2 && file < torrent.Layout.FileCount; file++)
        {
            if (torrent.PieceHashes.HasLayer(file))
            {
                continue;
            }

            (int first, int count) = torrent.Layout.PiecesOf(file);
            bool whole = present.HasAll((first, count)) && candidates.HasAny((first, count));
            if (whole)
            {
                layers[file] = new byte[count * TreeHash.HashSize];
            }

            for (int piece = first; piece < first + count; piece++)
            {
                candidates[piece] = whole || (candidates[piece] && torrent.PieceHashes.CanVerify(piece));
            }
        }

        return layers;
    }

    /// <summary>The candidates that lie wholly in a hole of a file of several pieces.</summary>
    private static async Task<List<int>> FindHolesAsync(
        PieceLayout layout, PieceStore store, BitArray candidates, CancellationToken cancellationToken)
    {
        List<int> holes = [];
        for (int file = 0; store.Folder is not null && file < layout.FileCount; file++)
        {
            FileExtent extent = layout.ExtentOf(file);
            if (extent.Length < 2L * layout.PieceLength || !candidates.HasAny(layout.PiecesOf(file)))
            {
                continue;
            }

            List<(long Start, long End)> runs = await store.Folder.FindDataAsync(file, cancellationToken).ConfigureAwait(false);
            runs.Add((extent.Length, extent.Length));
            long from = 0;
            foreach ((long start, long end) in runs)
            {
                long last = (extent.Offset + Math.Min(start, extent.Length)) / layout.PieceLength;
                for (long piece = (extent.Offset + from + layout.PieceLength - 1) / layout.PieceLength; piece < last; piece++)
                {
                    if (candidates[(int)piece])
                    {
                        holes.Add((int)piece);
                    }
                }

                from = end;
            }
        }

        return holes;
    }
}
