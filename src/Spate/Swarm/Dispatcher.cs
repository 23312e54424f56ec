using System.Buffers.Binary;
using System.Net;
using Spate.Discovery;
using Spate.Metadata;
using Spate.Transports;
using Spate.Wire;

namespace Spate.Swarm;

/// <summary>Hands each message from a peer to the part of the swarm that it concerns.</summary>
internal static class Dispatcher
{
    /// <exception cref="ProtocolException">The message is malformed, or cannot be true.</exception>
    public static void Dispatch(TorrentSwarm swarm, Peer peer, Message message, TimeSpan now)
    {
        SwarmState state = swarm.State;
        switch (message.Type)
        {
            case MessageType.Piece:
                swarm.ReceiveBlock(peer, message.ReadPiece(out ReadOnlySpan<byte> data), data, now);
                break;
            case MessageType.Request:
                Uploader.OnRequest(state, peer, message.ReadBlock());
                break;
            case MessageType.Cancel:
                Uploader.OnCancel(peer, message.ReadBlock());
                break;
            case MessageType.Reject:
                state.Downloader?.OnReject(peer, message.ReadBlock());
                break;
            case MessageType.Choke:
                peer.Download.IsChoked = true;
                state.Downloader?.OnChoke(peer);
                break;
            case MessageType.Unchoke:
                peer.Download.IsChoked = peer.Download.IsResting = false;
                break;
            case MessageType.Interested or MessageType.NotInterested:
                swarm.Choker.OnInterest(peer, message.Type == MessageType.Interested);
                break;
            case MessageType.Have:
                PieceClaims.OnOne(state, peer, message.ReadIndex(), has: true);
                break;
            case MessageType.Bitfield:
                PieceClaims.OnAll(state, peer, hasAll: false, message.Payload);
                break;
            case MessageType.HaveAll or MessageType.HaveNone:
                PieceClaims.OnAll(state, peer, message.Type == MessageType.HaveAll);
                break;
            case MessageType.AllowedFast:
                state.Downloader?.OnAllowedFast(peer, message.ReadIndex());
                break;
            case MessageType.Port when Announcements.FeaturesOf(state).HasFlag(PeerFeatures.Dht):
                state.Host.OnDhtNode(new IPEndPoint(peer.EndPoint.Address, message.ReadPort()));
                break;
            case MessageType.Extended:
                OnExtended(swarm, peer, (Extension)message.ReadExtended(out ReadOnlySpan<byte> body), body);
                break;
            case MessageType.HashRequest:
                HashExchange.OnRequest(state, peer, message.ReadHashQuery(out _));
                break;
            case MessageType.Hashes or MessageType.HashReject:
                OnHashes(swarm, peer, message);
                break;
        }
    }

    private static void OnHashes(TorrentSwarm swarm, Peer peer, Message message)
    {
        if (HashExchange.RangeOf(swarm.State.Metainfo, message.ReadHashQuery(out ReadOnlySpan<byte> hashes)) is not HashRange range)
        {
            return;
        }

        if (message.Type == MessageType.HashReject)
        {
            swarm.Layers?.OnReject(peer, range);
        }
        else if (swarm.Layers?.OnHashes(peer, range, hashes) != true && range.BaseLayer == 0)
        {
            HashExchange.OnLeaves(swarm.State, range, hashes);
        }

        swarm.AdvanceMetadata();
    }

    private static void OnExtended(TorrentSwarm swarm, Peer peer, Extension extension, ReadOnlySpan<byte> body)
    {
        switch (extension)
        {
            case Extension.Handshake:
                OnExtensionHandshake(swarm, peer, body);
                break;
            case Extension.Metadata:
                swarm.Metadata.OnMessage(peer, body);
                break;
            case Extension.PeerExchange:
                swarm.Exchange.OnMessage(peer, body);
                break;
            case Extension.HolePunch:
                swarm.HolePuncher.OnMessage(peer, body);
                break;
            case Extension.UploadOnly:
                peer.Upload.IsUploadOnly = body.ContainsAnyExcept((byte)0);
                break;
            case Extension.DontHave:
                int piece = body.Length == 4 ? BinaryPrimitives.ReadInt32BigEndian(body) : -1;
                PieceClaims.OnOne(swarm.State, peer, piece, has: false);
                break;
            default:
                peer.Link.Deliver(extension - Extension.FirstCustom, body);
                break;
        }
    }

    private static void OnExtensionHandshake(TorrentSwarm swarm, Peer peer, ReadOnlySpan<byte> body)
    {
        ExtensionHandshake said = peer.Extensions = peer.Extensions.UpdatedBy(body);
        peer.Upload.IsUploadOnly = said.IsUploadOnly;
        swarm.Addresses.SeenAs = said.YourAddress ?? swarm.Addresses.SeenAs;
        if (peer is { Candidate: null, Transport: PeerTransport.Tcp or PeerTransport.Utp }
            && said.Port is { } port
            && swarm.Addresses.Add(new IPEndPoint(peer.EndPoint.Address, port), swarm.State.Hashes.Primary, PeerSource.Incoming)
                is { Peer: null } found)
        {
            (peer.Candidate, found.Peer) = (found, peer);
        }

        peer.Link.OnExtensions(said);
        swarm.AdvanceMetadata();
    }
}
