using System.Collections;
using Spate.Metadata;
using Spate.Storage;

namespace Spate.Hosting;

/// <summary>Finds a torrent's files among those that the client's other torrents hold. v2 names each file by its content.</summary>
internal static class FileBorrower
{
    /// <summary>Adds the pieces that were copied, and then passed their check, to <paramref name="have"/>.</summary>
    public static async Task BorrowAsync(TorrentSession session, bool[] wanted, BitArray have, CancellationToken cancellationToken)
    {
        TorrentContent content = session.Content!;
        Metainfo torrent = content.Metainfo;

        // A party that is not trusted could learn which files the others hold, and get them by their hashes alone.
        if (!torrent.PieceHashes.HasV2 || have.HasAllSet() || session.Options.AddressFilter is not null)
        {
            return;
        }

        foreach (TorrentContent? lender in session.Services.Torrents.All.Select(other => other.Content))
        {
            for (int file = 0; lender is { IsChecked: true, Cache: null, Metainfo.PieceHashes.HasV2: true } && file < wanted.Length; file++)
            {
                if (wanted[file] && !have.HasAll(torrent.Layout.PiecesOf(file)) && Holds(lender, torrent.RootOf(file).Span))
                {
                    have.Or(await FileReuse.CopyAsync(torrent, content.Store, file, have, lender.Metainfo, lender.Store, cancellationToken)
                        .ConfigureAwait(false));
                    content.Disk.NoteProgress();
                }
            }
        }
    }

    private static bool Holds(TorrentContent lender, ReadOnlySpan<byte> root) =>
        lender.Metainfo.IndexOfRoot(root) is >= 0 and int file
        && lender.Inventory.VerifiedBytesOf(file) == lender.Metainfo.Layout.ExtentOf(file).Length;
}
