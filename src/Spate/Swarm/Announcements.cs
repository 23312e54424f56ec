using System.Buffers.Binary;
using Spate.Limits;
using Spate.Picking;
using Spate.Wire;

namespace Spate.Swarm;

/// <summary>Tells peers about us: our extensions, our pieces, and whether we still want any.</summary>
internal static class Announcements
{
    // More would overflow a peer's outbox; a new connection's bitfield says the same in a seventy-second of the bytes.
    private const int MostHaves = 50_000;

    public static PeerFeatures FeaturesOf(SwarmState swarm) =>
        PeerFeatures.Fast
        | PeerFeatures.Extensions
        | (swarm.Settings.HasDht && swarm.Metainfo?.IsPrivate != true ? PeerFeatures.Dht : 0)
        | (swarm.Hashes.V2 is null ? 0 : PeerFeatures.V2);

    public static void Greet(SwarmState swarm, Peer peer)
    {
        Bitfield? have = swarm.Inventory?.Have;
        if (peer.IsFast && have is null or { Count: 0 } or { IsFull: true })
        {
            peer.Send.Write(have is { IsFull: true } ? MessageType.HaveAll : MessageType.HaveNone);
        }
        else if (have is { Count: > 0 })
        {
            peer.Send.Write(MessageType.Bitfield, have.ToWire());
        }

        Extensions(swarm, peer);
        if ((FeaturesOf(swarm) & peer.Features).HasFlag(PeerFeatures.Dht) && swarm.Host.ListenEndPoint is { } own)
        {
            peer.Send.Port(own.Port);
        }
    }

    public static void Extensions(SwarmState swarm, Peer peer)
    {
        if (!peer.Features.HasFlag(PeerFeatures.Extensions))
        {
            return;
        }

        Dictionary<string, byte> ids = [];
        for (Extension extension = Extension.Metadata; extension < Extension.FirstCustom; extension++)
        {
            bool isOn = swarm.SharesPeers || extension is not (Extension.PeerExchange or Extension.HolePunch);
            ids[ExtensionHandshake.NameOf(extension)] = isOn ? (byte)extension : (byte)0;
        }

        for (int custom = 0; custom < swarm.Settings.Extensions.Count; custom++)
        {
            ids[swarm.Settings.Extensions[custom]] = (byte)((int)Extension.FirstCustom + custom);
        }

        var handshake = new ExtensionHandshake
        {
            Ids = ids,
            Client = ClientNames.Ours,
            Port = swarm.Host.ListenEndPoint?.Port,
            RequestLimit = SwarmLimits.Requests,
            MetadataSize = swarm.Metainfo?.InfoBytes.Length,
            IsUploadOnly = swarm.IsUploadOnly,
            YourAddress = peer.EndPoint.Address,
        };
        peer.Send.Extended((byte)Extension.Handshake, handshake.ToBytes());
    }

    /// <summary>Tells a peer that came before the check what it found. False if that is too much to say this way.</summary>
    public static bool TryCatchUp(Peer peer, Bitfield have)
    {
        if (have.Count > MostHaves)
        {
            return false;
        }

        for (int piece = have.Next(0); piece >= 0; piece = have.Next(piece + 1))
        {
            peer.Send.Write(MessageType.Have, piece);
        }

        return true;
    }

    public static void Have(SwarmState swarm, int piece)
    {
        foreach (Peer peer in swarm.Peers)
        {
            // It is no news to a peer that has the piece, so it is not worth a packet of its own.
            (peer.Supplier.Pieces[piece] ? peer.Outbox : peer.Send).Write(MessageType.Have, piece);
        }
    }

    public static void DontHave(SwarmState swarm, int piece)
    {
        Span<byte> body = stackalloc byte[4];
        BinaryPrimitives.WriteInt32BigEndian(body, piece);
        foreach (Peer peer in swarm.Peers)
        {
            peer.SendIfSupported(Extension.DontHave, body);
        }
    }
}
