using System.Collections;
using System.Collections.Immutable;
using Spate.Metadata;

namespace Spate.Storage;

/// <summary>Works out what a torrent has when it starts: by its record where that can be trusted, and by hashing where not.</summary>
internal static class Resumption
{
    /// <summary>A record that holds nothing but <see cref="ResumeRecord.Renames"/> says where the files are, and all is checked.</summary>
    public static async Task<BitArray> RestoreAsync(
        Metainfo torrent, PieceStore store, ResumeRecord? record, IProgress<double>? progress, CancellationToken cancellationToken)
    {
        if (store.Folder is { } folder)
        {
            await folder.RecoverAsync(record?.Renames ?? ImmutableDictionary<int, string>.Empty, cancellationToken).ConfigureAwait(false);
        }

        store.Forget();
        PieceLayout layout = torrent.Layout;
        FileStamp[] stamps = await store.StampsAsync(cancellationToken).ConfigureAwait(false);
        if (record is null || record.Have.Length != layout.PieceCount || record.Stamps.Length != layout.FileCount)
        {
            record = new ResumeRecord { Have = new BitArray(layout.PieceCount), Stamps = [.. stamps.Select(_ => FileStamp.Missing)] };
        }

        // After a crash, there may be more than the record claims.
        BitArray doubted = record.Clean ? new BitArray(layout.PieceCount) : new BitArray(record.Have).Not();
        for (int file = 0; file < layout.FileCount; file++)
        {
            bool canMakeLayer =
                torrent.PieceHashes.HasV2 && !torrent.PieceHashes.HasLayer(file) && record.Have.HasAll(layout.PiecesOf(file));
            if (stamps[file] != record.Stamps[file] || canMakeLayer)
            {
                doubted.SetRange(layout.PiecesOf(file), true);
            }
        }

        BitArray trusted = new BitArray(doubted).Not().And(record.Have).And(PieceChecker.Present(layout, stamps));
        if (!doubted.HasAnySet())
        {
            return trusted;
        }

        BitArray found = await PieceChecker.CheckAsync(torrent, store, doubted, progress, cancellationToken).ConfigureAwait(false);
        for (int file = 0; file < layout.FileCount; file++)
        {
            // What a killed process wrote may be in the system's cache only. Windows would not flush a file that is read-only.
            if (found.HasAny(layout.PiecesOf(file)) && !OperatingSystem.IsWindows())
            {
                store.Folder?.MarkUnsynced(file);
            }
        }

        return trusted.Or(found);
    }
}
