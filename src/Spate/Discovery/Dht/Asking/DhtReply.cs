using System.Net;
using System.Net.Sockets;
using Spate.Bencode;
using Spate.Discovery.Krpc;
using Spate.Limits;
using Spate.Wire;

namespace Spate.Discovery.Dht;

/// <summary>How a query ended: with a response from a node that named its id, with an error, or in silence.</summary>
internal sealed class DhtReply(KrpcMessage? message)
{
    /// <summary>The node that responded; null for an error or silence.</summary>
    public DhtContact? Node { get; } =
        message is { Kind: KrpcKind.Response } && DhtId.From(message.Body["id"u8]) is { } id ? new DhtContact(id, message.Sender) : null;

    public KrpcException? Error => message?.ToError();

    public BencodeElement Values => Node is null ? default : message!.Body;

    public byte[]? Token => Values.TryGetBytes("token"u8, out ReadOnlySpan<byte> token) && token.Length <= DhtLimits.TokenBytes
        ? token.ToArray()
        : null;

    /// <summary>Our address as the node saw it.</summary>
    public IPAddress? SeenAddress =>
        message is not null
        && message.Root.TryGetBytes("ip"u8, out ReadOnlySpan<byte> bytes)
        && bytes.Length == CompactEndPoint.SizeOf(message.Sender.AddressFamily)
            ? CompactEndPoint.Read(bytes).Address
            : null;

    public IEnumerable<DhtContact> NodesIn(AddressFamily family) => DhtContact
        .ReadAll(Values[family == AddressFamily.InterNetwork ? "nodes"u8 : "nodes6"u8], family, DhtLimits.NodesPerReply)
        .Where(contact => Hosts.MayShare(contact.EndPoint, Node!.EndPoint));

    public List<IPEndPoint> ReadPeers()
    {
        List<IPEndPoint> peers = [];
        foreach (BencodeElement value in Values["values"u8].EnumerateList())
        {
            // Some old nodes put all their IPv4 peers into one string.
            value.TryGetBytes(out ReadOnlySpan<byte> bytes);
            int size = bytes.Length == CompactEndPoint.V6Size ? CompactEndPoint.V6Size : CompactEndPoint.V4Size;
            peers.AddRange(CompactEndPoint.ReadAll(bytes, size, DhtLimits.PeersPerReply - peers.Count));
        }

        peers.RemoveAll(peer => !Hosts.MayShare(peer, Node!.EndPoint));
        return peers;
    }
}
