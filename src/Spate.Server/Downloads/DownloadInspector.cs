using Spate.Discovery.Trackers;
using Spate.Metadata;
using Spate.Server.Downloads.Transfers;

namespace Spate.Server.Downloads;

/// <summary>The views that need a download's metadata, or a look into the engine.</summary>
internal sealed class DownloadInspector(Snapshots snapshots, StoredTorrents torrents, TransferHost transfers)
{
    private const int MapCells = 1000;

    public async Task<DownloadSnapshot> WithFilesAsync(Download download, CancellationToken cancellationToken)
    {
        DownloadSnapshot snapshot = snapshots.Of(download);
        return snapshot with { Files = snapshot.FileCount == 0 ? [] : await FilesAsync(download, cancellationToken) };
    }

    public async Task<FileSnapshot[]> FilesAsync(Download download, CancellationToken cancellationToken)
    {
        Metainfo metainfo = await torrents.GetAsync(download, cancellationToken);
        IReadOnlyList<TorrentFile> live = (await LookAsync(download, cancellationToken))?.Files ?? [];
        DownloadRow row = download.Row;
        return [.. metainfo.Files.Select(file =>
            new FileSnapshot(file.Index, file.Path, file.Length, Progress(file.Index), row.PriorityOf(file.Index)))];

        double Progress(int file) =>
            row.HasAllFiles && row.PriorityOf(file) != Priority.Skip ? 1 : file < live.Count ? live[file].Progress : 0;
    }

    public async Task<DownloadDetail> DetailAsync(Download download, CancellationToken cancellationToken)
    {
        DownloadRow row = download.Row;
        Metainfo? metainfo = row.HasMetadata ? await torrents.GetAsync(download, cancellationToken) : null;
        Torrent? torrent = await LookAsync(download, cancellationToken);
        Torrent? inSwarm = download.IsInSwarm ? torrent : null;
        IReadOnlyList<TrackerStatus> trackers = inSwarm?.GetTrackers() ?? [];
        return new DownloadDetail
        {
            PieceLength = metainfo?.PieceLength ?? 0,
            PieceCount = metainfo?.PieceCount ?? 0,
            PieceMap = metainfo is null ? [] : MapOf(row, metainfo, torrent?.GetPieces() ?? []),
            Speeds = inSwarm is null ? [] : download.Transfer.Speeds,
            Peers =
            [
                .. (inSwarm?.GetPeers() ?? []).Select(peer => new PeerView(
                    peer.EndPoint.ToString(), peer.Client, peer.Transport, peer.IsEncrypted, peer.Progress, peer.DownloadSpeed,
                    peer.UploadSpeed)),
            ],

            // A shared transfer also has other people's trackers, whose URLs hold their passkeys.
            Trackers =
                [.. MagnetLink.Parse(row.Magnet).Trackers.Select(url => ViewOf(url, trackers.FirstOrDefault(one => one.Url == url)))],
            IsPrivate = metainfo?.IsPrivate ?? false,
            Comment = metainfo?.Comment,
            CreatedBy = metainfo?.CreatedBy,
        };
    }

    private static TrackerView ViewOf(Uri url, TrackerStatus? status) => new(
        url.OriginalString,
        status?.State switch { TrackerState.Working => true, TrackerState.Failing or TrackerState.Unsupported => false, _ => null },
        status?.Message,
        status?.Seeders,
        status?.Leechers);

    private static int[] MapOf(DownloadRow row, Metainfo metainfo, IReadOnlyList<PieceStatus> pieces)
    {
        int count = metainfo.PieceCount;
        int[] map = new int[Math.Min(count, MapCells)];
        if (row.HasAllFiles && row.Length == row.TotalLength)
        {
            Array.Fill(map, 100);
            return map;
        }

        for (int cell = 0; cell < map.Length && pieces.Count == count; cell++)
        {
            (int first, int end) = ((int)((long)cell * count / map.Length), (int)((cell + 1L) * count / map.Length));
            map[cell] =
                100 * Enumerable.Range(first, end - first).Count(piece => pieces[piece].State == PieceState.Verified) / (end - first);
        }

        return map;
    }

    /// <summary>One that was paused before a restart is not in the engine until someone asks what it has.</summary>
    private async Task<Torrent?> LookAsync(Download download, CancellationToken cancellationToken)
    {
        if (download is { Transfer.Torrent: null, CompletedBytes: > 0, Row.Stage: DownloadState.Downloading }
            && download.Row.Halt != DownloadState.Failed)
        {
            await using IAsyncDisposable reading = await transfers.ReadAsync(download.Transfer, cancellationToken);
        }

        return download.Transfer.Torrent;
    }
}
