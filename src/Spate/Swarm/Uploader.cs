using Spate.Limits;
using Spate.Metadata;
using Spate.Picking;
using Spate.Wire;

namespace Spate.Swarm;

/// <summary>Keeps peers' requests until their connections can serve them. Only verified pieces get through.</summary>
internal static class Uploader
{
    public static void OnRequest(SwarmState swarm, Peer peer, Block block)
    {
        if (swarm.Inventory is { } inventory && !LiesInPiece(inventory.Layout, block))
        {
            throw new ProtocolException($"It asked for {block.Length} bytes at {block.Offset} in piece {block.Piece}.");
        }

        if (MayServe(swarm, peer, block) && peer.Upload.Requests.Count < SwarmLimits.Requests * 2)
        {
            peer.Upload.Requests.Add(new Request(block, default));
            peer.Link.Wake();
        }
        else
        {
            Reject(peer, block);
        }
    }

    public static void OnCancel(Peer peer, Block block)
    {
        if (peer.Upload.Requests.IndexOf(block) is >= 0 and int index)
        {
            peer.Upload.Requests.RemoveAt(index);
            Reject(peer, block);
        }
    }

    /// <summary>Refuses the waiting requests that a choke has made void.</summary>
    public static void Review(SwarmState swarm, Peer peer)
    {
        RequestQueue requests = peer.Upload.Requests;
        for (int left = requests.Count; left > 0; left--)
        {
            OnRequest(swarm, peer, requests.RemoveAt(0).Block);
        }
    }

    /// <summary>Moves the next requests, of about so many bytes and at least one, to <see cref="PeerUpload.Reading"/>.</summary>
    public static int Take(SwarmState swarm, Peer peer, int maxBytes)
    {
        PeerUpload upload = peer.Upload;
        int bytes = 0;
        while (upload.Requests.Count > 0 && (bytes == 0 || bytes + upload.Requests[0].Block.Length <= maxBytes))
        {
            Block block = upload.Requests.RemoveAt(0).Block;
            if (MayServe(swarm, peer, block))
            {
                upload.Reading.Add(block);
                bytes += block.Length;
            }
            else
            {
                Reject(peer, block);
            }
        }

        if (bytes > 0)
        {
            TimeSpan now = swarm.Now;
            upload.Flow.Add(bytes, now);
            swarm.Uploaded.Add(bytes, now);
        }

        return bytes;
    }

    private static bool MayServe(SwarmState swarm, Peer peer, Block block) =>
        swarm.Inventory?.Have[block.Piece] == true && (!peer.Upload.IsChoked || peer.Upload.AllowedFast?.Contains(block.Piece) == true);

    private static bool LiesInPiece(PieceLayout layout, Block block) =>
        (uint)block.Piece < layout.PieceCount
        && block is { Offset: >= 0, Length: > 0 and <= SwarmLimits.RequestLength }
        && (long)block.Offset + block.Length <= layout.PaddedSizeOf(block.Piece);

    private static void Reject(Peer peer, Block block)
    {
        if (peer.IsFast)
        {
            peer.Send.Write(MessageType.Reject, block);
        }
    }
}
