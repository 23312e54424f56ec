using Spate.Picking;
using Spate.Swarm;

namespace Spate.Hosting;

/// <summary>Takes the snapshots that the public face hands out.</summary>
internal static class StatusReports
{
    public static TorrentStatus Of(TorrentSession session)
    {
        lock (session.Gate)
        {
            SwarmState swarm = session.State;
            TorrentContent? content = session.Content;
            TimeSpan now = swarm.Now;
            (long selected, long remaining) = (content?.Inventory.SelectedBytes ?? 0, content?.Inventory.RemainingBytes ?? 0);
            return new TorrentStatus
            {
                State = session.Lifecycle.State,
                Progress = selected > 0 ? (double)(selected - remaining) / selected : content is { IsChecked: true } ? 1 : 0,
                CheckProgress = content?.Disk.CheckProgress ?? 0,
                SelectedBytes = selected,
                RemainingBytes = remaining,
                VerifiedBytes = content?.Inventory.VerifiedBytes ?? 0,
                ReceivedBytes = swarm.Received.Total,
                WastedBytes = swarm.WastedBytes,
                UploadedBytes = swarm.Uploaded.Total,
                DownloadSpeed = swarm.Peers.Count == 0 ? 0 : swarm.Received.SpeedAt(now),
                UploadSpeed = swarm.Peers.Count == 0 ? 0 : swarm.Uploaded.SpeedAt(now),
                SeedingTime = session.Signals.SeedingTime,
                Peers = swarm.Peers.Count,
                Seeders = swarm.Peers.Count(peer => peer.Download.HasAll),
                KnownPeers = session.Swarm.Addresses.Count,
                Readers = content?.Readers.Count ?? 0,
                Error = session.Lifecycle.Error,
            };
        }
    }

    public static ClientStatus Of(ClientServices services)
    {
        TorrentStatus[] all = Array.ConvertAll(services.Torrents.All, Of);
        long selected = all.Sum(torrent => torrent.SelectedBytes);
        long verified = all.Sum(torrent => torrent.VerifiedBytes);
        long uploaded = all.Sum(torrent => torrent.UploadedBytes);
        return new ClientStatus
        {
            Torrents = all.Length,
            Progress = selected == 0 ? 0 : 1 - ((double)all.Sum(torrent => torrent.RemainingBytes) / selected),
            DownloadSpeed = all.Sum(torrent => torrent.DownloadSpeed),
            UploadSpeed = all.Sum(torrent => torrent.UploadSpeed),
            ReceivedBytes = all.Sum(torrent => torrent.ReceivedBytes),
            UploadedBytes = uploaded,
            Ratio = verified == 0 ? 0 : (double)uploaded / verified,
            Peers = all.Sum(torrent => torrent.Peers),
            BufferedBytes = services.Memory.Used,
        };
    }

    public static PeerStatus[] PeersOf(TorrentSession session)
    {
        lock (session.Gate)
        {
            TimeSpan now = session.State.Now;
            return [.. session.State.Peers.Where(peer => !peer.IsClosed).Select(peer => peer.StatusAt(now))];
        }
    }

    public static PieceStatus[] PiecesOf(TorrentSession session)
    {
        lock (session.Gate)
        {
            if (session.Content?.Inventory is not { } inventory)
            {
                return [];
            }

            PieceBoard? board = session.State.Downloader?.Board;
            List<Peer> peers = session.State.Inventory is null ? [] : session.State.Peers;
            var pieces = new PieceStatus[inventory.Have.Length];
            for (int piece = 0; piece < pieces.Length; piece++)
            {
                PieceState state = inventory.Have[piece] ? PieceState.Verified
                    : board?.Open[piece] is null ? PieceState.Missing
                    : PieceState.Downloading;
                pieces[piece] = new PieceStatus(state, inventory.PriorityOf(piece), board?.AvailabilityOf(piece) ?? CopiesOf(piece, peers));
            }

            return pieces;
        }
    }

    private static int CopiesOf(int piece, List<Peer> peers)
    {
        int copies = 0;
        foreach (Peer peer in peers)
        {
            copies += peer.Supplier.Pieces[piece] ? 1 : 0;
        }

        return copies;
    }
}
