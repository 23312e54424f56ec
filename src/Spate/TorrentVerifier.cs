using System.Collections;
using System.Text;
using Spate.Metadata;
using Spate.Storage;
using Spate.Storage.Files;

namespace Spate;

/// <summary>Checks files on disk against a torrent, hashing on all cores. It writes nothing.</summary>
public static class TorrentVerifier
{
    /// <summary>Gives the damaged files in the torrent's order: none if all is whole.</summary>
    /// <param name="torrent">The torrent.</param>
    /// <param name="directory">The directory that holds the torrent's file or folder.</param>
    /// <param name="progress">Told how much has been hashed, from 0 to 1.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="IOException">A file is there but cannot be read.</exception>
    public static async Task<IReadOnlyList<DamagedFile>> VerifyAsync(
        Metainfo torrent, string directory, IProgress<double>? progress = null, CancellationToken cancellationToken = default)
    {
        var store = new PieceStore(torrent, new FileStorage().Open(torrent, directory));
        await using (store.ConfigureAwait(false))
        {
            FolderStorage folder = store.Folder!;
            await Task.Run(() => folder.UseNames(OriginalNames(folder.Map)), cancellationToken).ConfigureAwait(false);
            BitArray good = await PieceChecker.CheckAsync(torrent, store, null, progress, cancellationToken).ConfigureAwait(false);
            FileStamp[] stamps = await store.StampsAsync(cancellationToken).ConfigureAwait(false);
            foreach (int file in folder.Map.FindParked())
            {
                stamps[file] = File.Exists(folder.Map.PathOf(file)) ? stamps[file] : FileStamp.Missing;
            }

            return Diagnose(torrent, stamps, good);
        }
    }

    /// <summary>Where a name had to be cleaned up, the torrent's maker or another client may have the file under the original.</summary>
    private static Dictionary<int, string> OriginalNames(FileMap map)
    {
        Dictionary<int, string> names = [];
        for (int file = 0; file < map.Count; file++)
        {
            string original = string.Join('/', map.Torrent.RawPathOf(file).Select(Encoding.UTF8.GetString));
            if (original != map.NameOf(file)
                && map.Allows(file, original)
                && !File.Exists(map.PathOf(file))
                && File.Exists(map.Renamed(file, original).PathOf(file)))
            {
                names[file] = original;
            }
        }

        return names;
    }

    private static List<DamagedFile> Diagnose(Metainfo torrent, FileStamp[] stamps, BitArray good)
    {
        PieceLayout layout = torrent.Layout;
        var damage = new FileDamage?[layout.FileCount];
        var goodOrExplained = new BitArray(good);
        for (int file = 0; file < damage.Length; file++)
        {
            damage[file] = stamps[file].Length < 0 ? FileDamage.Missing
                : stamps[file].Length != layout.ExtentOf(file).Length ? FileDamage.WrongLength
                : !good.HasAll(OwnPieces(layout, file)) ? FileDamage.Corrupt
                : null;
            if (damage[file] is not null)
            {
                goodOrExplained.SetRange(layout.PiecesOf(file), true);
            }
        }

        List<DamagedFile> damaged = [];
        for (int file = 0; file < damage.Length; file++)
        {
            if (damage[file] is not null || !good.HasAll(layout.PiecesOf(file)))
            {
                FileDamage doubt = goodOrExplained.HasAll(layout.PiecesOf(file)) ? FileDamage.Unconfirmed : FileDamage.Suspect;
                damaged.Add(new DamagedFile(torrent.Files[file], damage[file] ?? doubt));
            }
        }

        return damaged;
    }

    /// <summary>The pieces of a file that hold no other file's bytes.</summary>
    private static (int First, int Count) OwnPieces(PieceLayout layout, int file)
    {
        (int first, int count) = layout.PiecesOf(file);
        int from = count > 0 && IsShared(first) ? first + 1 : first;
        int to = count > 0 && IsShared(first + count - 1) ? first + count - 1 : first + count;
        return (from, Math.Max(0, to - from));

        bool IsShared(int piece)
        {
            foreach (FileSlice slice in layout.Slices(layout.OffsetOf(piece), layout.SizeOf(piece)))
            {
                if (!slice.IsPadding && slice.File != file)
                {
                    return true;
                }
            }

            return false;
        }
    }
}
