using Spate.Limits;
using Spate.Picking;
using Spate.Wire;

namespace Spate.Swarm;

/// <summary>Takes in what peers say they have, before the number of pieces is known and after.</summary>
internal static class PieceClaims
{
    public static void OnAll(SwarmState swarm, Peer peer, bool hasAll, ReadOnlySpan<byte> bitfield = default)
    {
        if (++peer.Download.WholeClaims > SwarmLimits.WholeClaims)
        {
            throw new ProtocolException($"It sent more than {SwarmLimits.WholeClaims} lists of its pieces.");
        }

        if (swarm.Inventory?.Have.Length is not { } count)
        {
            (peer.Download.ClaimedAllEarly, peer.Download.EarlyPieces) = (hasAll, bitfield.ToArray());
            return;
        }

        if (!bitfield.IsEmpty && bitfield.Length != (count + 7) / 8)
        {
            throw new ProtocolException($"It sent a bitfield of {bitfield.Length} bytes for {count} pieces.");
        }

        swarm.Downloader?.Remove(peer);
        peer.Supplier.Pieces = hasAll ? Bitfield.Full(count) : Bitfield.FromWire(bitfield, count);
        swarm.Downloader?.Add(peer);
    }

    public static void OnOne(SwarmState swarm, Peer peer, int piece, bool has)
    {
        if ((uint)piece >= (swarm.Inventory?.Have.Length ?? MetadataLimits.MaxPieces))
        {
            throw new ProtocolException($"It spoke of piece {piece}, which does not exist.");
        }

        if (swarm.Downloader is { } downloader)
        {
            downloader.OnClaim(peer, piece, has);
        }
        else if (swarm.Inventory is not null)
        {
            peer.Supplier.Pieces[piece] = has;
        }
        else
        {
            byte[] early = peer.Download.EarlyPieces;
            Array.Resize(ref early, piece / 8 < early.Length ? early.Length : Math.Max((piece / 8) + 1, early.Length * 2));
            int bit = 0x80 >> (piece % 8);
            early[piece / 8] = (byte)(has ? early[piece / 8] | bit : early[piece / 8] & ~bit);
            peer.Download.EarlyPieces = early;
        }
    }

    /// <summary>Turns a peer's early claims into a set of the right size.</summary>
    public static void Settle(Peer peer, int pieceCount)
    {
        PeerDownload download = peer.Download;
        peer.Supplier.Pieces = download.ClaimedAllEarly ? Bitfield.Full(pieceCount) : Bitfield.FromWire(download.EarlyPieces, pieceCount);
        download.EarlyPieces = [];
    }
}
