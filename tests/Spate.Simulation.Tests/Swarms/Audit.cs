using Spate.Hosting;
using Spate.Limits;
using Spate.Picking;
using Spate.Swarm;
using Spate.Wire;

namespace Spate.Simulation.Tests.Swarms;

/// <summary>What must hold of a running client at any moment.</summary>
internal static class Audit
{
    public static void Check(Node node)
    {
        TorrentSession session = node.Torrent.Session;
        CheckMemory(node, session);
        foreach (Node other in node.Crowd)
        {
            node.Require(!other.IsHonest || !session.State.Bans.Contains(other.Machine.EndPoint), "It banned an honest peer.");
        }

        if (session.State.Downloader?.Board is { } board)
        {
            CheckOrders(node, board, session.State.Peers);
            CheckQueue(node, board, session.State.Peers);
        }
    }

    /// <summary>Each piece that it counts as verified is whole on its disk.</summary>
    public static void CheckClaims(Node node)
    {
        if (node.Torrent.Session.Content is { IsChecked: true, Cache: null, Inventory.Have: { } have })
        {
            for (int piece = have.Next(0); piece >= 0; piece = have.Next(piece + 1))
            {
                node.Require(node.Payload.IsIntact(node.Disk, piece), $"It claims a piece that is not on its disk: {piece}.");
            }
        }
    }

    private static void CheckMemory(Node node, TorrentSession session)
    {
        // Blocks that wait for storage come on top of whole pieces; when they fill their share, each connection ends the read that it is
        // in.
        long budget = node.Options.MemoryBudget;
        long waiting = (budget / 16) + (node.Crowd.Count * (budget / 8));
        node.Require(session.Services.Memory.Used <= budget + waiting, "It is over its memory budget.");
        foreach (Peer peer in session.State.Peers)
        {
            node.Require(peer.IsClosed || peer.Outbox.Length <= SwarmLimits.UnsentBytes, "An outbox is over its limit.");
            node.Require(peer.Upload.Requests.Count <= 2 * SwarmLimits.Requests, "It holds too many requests.");
        }

        if (session.State.Downloader?.Board is { Readers.Capacity: { } capacity } board)
        {
            // A piece is not evicted while it is being checked, or read for a peer.
            int busy = board.Open.All.Count(piece => piece.IsComplete) + session.State.Peers.Sum(peer => peer.Upload.Reading.Count);
            int held = board.Inventory.Have.Count + board.Open.Count - busy;
            node.Require(held <= Math.Max(capacity, board.Readers.All.Count), $"Its cache holds {held} pieces, not {capacity}.");
        }
    }

    private static void CheckOrders(Node node, PieceBoard board, List<Peer> peers)
    {
        int orders = 0;
        foreach (OpenPiece piece in board.Open.All)
        {
            int free = 0;
            for (int block = 0; block < piece.BlockCount; block++)
            {
                orders += piece.OrdersOf(block);
                free += piece.OrdersOf(block) == 0 && !piece.HasReceived(block) ? 1 : 0;
            }

            node.Require(free == piece.Free && (free == 0 || piece.IsListed), "A piece has lost track of its free blocks.");
            node.Require(piece.Owner is null || peers.Exists(peer => peer.Supplier == piece.Owner), "A piece's owner has left.");
        }

        foreach (RequestQueue requests in peers.Select(peer => peer.Supplier.Requests))
        {
            orders -= requests.Count;
            for (int i = 0; i < requests.Count; i++)
            {
                Block block = requests[i].Block;
                node.Require(board.Open[block.Piece]?.Lacks(block) == true, "A block that is not missing is on order.");
            }
        }

        node.Require(orders == 0, "The pieces' orders are not the peers' requests.");
    }

    private static void CheckQueue(Node node, PieceBoard board, List<Peer> peers)
    {
        int piece = node.Timeline.Random.Next(board.Inventory.Have.Length);
        node.Require(board.AvailabilityOf(piece) == peers.Count(peer => peer.Supplier.Pieces[piece]), "A piece's copies are miscounted.");
        node.Require(!board.Inventory.Have[piece] || board.Open[piece] is null, "A verified piece is open.");
    }
}
