using System.Buffers;
using Spate.Limits;
using Spate.Metadata;
using Spate.Wire;

namespace Spate.Swarm;

/// <summary>BEP 52's hash messages, apart from fetching piece layers: answering peers, and getting a piece's leaves for a reader.</summary>
internal static class HashExchange
{
    private const int MostLeaves = 512;

    public static HashQuery QueryOf(Metainfo torrent, HashRange range) =>
        new(torrent.RootOf(range.File), range.BaseLayer, range.Index, range.Length, range.ProofLayers);

    /// <summary>Null if the torrent has no such tree.</summary>
    public static HashRange? RangeOf(Metainfo? torrent, HashQuery query) =>
        torrent is { PieceHashes.HasV2: true } && torrent.IndexOfRoot(query.Root.Span) is >= 0 and int file
            ? new HashRange(file, query.BaseLayer, query.Index, query.Length, query.ProofLayers)
            : null;

    public static void OnRequest(SwarmState swarm, Peer peer, HashQuery query)
    {
        if (RangeOf(swarm.Metainfo, query) is not { } range || peer.Outbox.Length > SwarmLimits.UnsentBytes / 2)
        {
            peer.Send.Write(MessageType.HashReject, query);
            return;
        }

        (int first, int count) = swarm.Metainfo!.PieceHashes.PiecesUnder(range);
        bool canHash = count > 0
            && !peer.Upload.IsChoked
            && peer.Upload.LeafHashJobs < SwarmLimits.LeafHashJobs
            && swarm.Settings.CacheSize is null
            && Enumerable.Range(first, count).All(piece => swarm.Inventory?.Have[piece] == true);
        peer.Upload.LeafHashJobs++;
        if (canHash)
        {
            swarm.Sink!.HashLeaves(peer, query, range);
        }
        else
        {
            Answer(swarm.Metainfo, peer, query, range, leaves: default);
        }
    }

    public static void Answer(Metainfo torrent, Peer peer, HashQuery query, HashRange range, ReadOnlySpan<byte> leaves)
    {
        peer.Upload.LeafHashJobs--;
        var hashes = new ArrayBufferWriter<byte>();
        bool isKnown = torrent.PieceHashes.TryGet(range, hashes, leaves);
        peer.Send.Write(isKnown ? MessageType.Hashes : MessageType.HashReject, query, hashes.WrittenSpan);
    }

    public static void RequestLeaves(Metainfo torrent, Peer peer, PieceAssembly piece)
    {
        Span<byte> hash = stackalloc byte[Merkle.HashSize];
        if (!piece.LeavesRequested && torrent.PieceHashes.TryGetV2(piece.Piece, hash, out int leaves) && leaves is > 1 and <= MostLeaves)
        {
            piece.LeavesRequested = true;
            int file = torrent.Layout.FileAt(piece.Piece);
            int index = (piece.Piece - torrent.Layout.PiecesOf(file).First) * leaves;
            peer.Send.Write(MessageType.HashRequest, QueryOf(torrent, new HashRange(file, 0, index, leaves, 0)));
        }
    }

    public static void OnLeaves(SwarmState swarm, HashRange range, ReadOnlySpan<byte> leaves)
    {
        Metainfo torrent = swarm.Metainfo!;
        (int piece, int count) = torrent.PieceHashes.PiecesUnder(range);
        Span<byte> expected = stackalloc byte[Merkle.HashSize];
        Span<byte> root = stackalloc byte[Merkle.HashSize];
        if (count != 1
            || swarm.Downloader?.Assembler.Find(piece) is not { LeavesRequested: true, Leaves: null } assembly
            || !torrent.PieceHashes.TryGetV2(piece, expected, out int leafCount)
            || leaves.Length != leafCount * Merkle.HashSize)
        {
            return;
        }

        Merkle.Root(leaves, leafCount, root);
        assembly.Leaves =
            root.SequenceEqual(expected) ? leaves.ToArray() : throw new ProtocolException("It sent block hashes that are wrong.");
        swarm.Host.OnReadable(piece);
    }
}
