using System.Net;
using System.Net.Sockets;
using Spate.Bencode.Nodes;
using Spate.Discovery.Dht;
using Spate.Discovery.Krpc;
using Spate.Limits;

namespace Spate.Fuzz.Targets;

/// <summary>Datagrams to one DHT node. Every query gets a reply that fits a datagram and bears its transaction.</summary>
internal sealed class KrpcTarget : FuzzTarget
{
    public override IEnumerable<string> Words =>
        [Conversation.Separator, .. Keys("implied_port,cas,salt,seq,want,n4,n6,ro,values,nodes6,token"), "le", "de", "i0e", "i-1e"];

    public override IEnumerable<byte[]> Seeds()
    {
        byte[] id = Samples.Bytes(20), packet = new byte[DhtLimits.MessageBytes];
        Step find = Query("get_peers", new() { ["info_hash"] = id, ["want"] = new BencodeList { "n4", "n6" } });
        KrpcMessage query = KrpcMessage.TryRead(find.Datagram, Samples.V4);
        byte[] token = NewNode().Answer(query, TimeSpan.Zero)["token"].GetBytes().ToArray();
        var values = new BencodeDictionary
        {
            ["id"] = id,
            ["token"] = token,
            ["nodes"] = DhtContact.WriteAll([new DhtContact(new DhtId(id), Samples.V4)]),
            ["nodes6"] = DhtContact.WriteAll([new DhtContact(new DhtId(id), Samples.V6)]),
            ["values"] = new BencodeList { Samples.Bytes(6), Samples.Bytes(18) },
        };
        Step signed = Query("put", new()
        {
            ["token"] = token,
            ["v"] = new BencodeList { 1 },
            ["k"] = Samples.Bytes(32),
            ["sig"] = Samples.Bytes(64),
            ["seq"] = 1,
        });
        return
        [
            Conversation.Write(Query("ping", []), Query("find_node", new() { ["target"] = id })),
            Conversation.Write(
                Query("announce_peer", new() { ["info_hash"] = id, ["port"] = 1, ["token"] = token }),
                find,
                Query("sample_infohashes", new() { ["target"] = id })),
            Conversation.Write(Query("put", new() { ["token"] = token, ["v"] = "a" }), Get(DhtId.HashOf("1:a"u8))),
            Conversation.Write(signed, signed, Get(DhtItem.TargetOf(Samples.Bytes(32), []))),
            Conversation.Write(new Step(0, packet[..KrpcEnvelope.WriteResponse(packet, query, values.Encode())])),
            Conversation.Write(new Step(1, packet[..KrpcEnvelope.WriteError(packet, query, KrpcError.Server, "busy")])),
        ];

        Step Get(DhtId target) => Query("get", new() { ["target"] = target.ToArray(), ["seq"] = 0 });

        Step Query(string method, BencodeDictionary arguments)
        {
            arguments["id"] = id;
            return new Step(0, packet[..KrpcEnvelope.WriteQuery(packet, 1, method, arguments.Encode(), readOnly: false)]);
        }
    }

    public override bool Run(byte[] input)
    {
        Responder node = NewNode();
        bool tookAll = true;
        TimeSpan now = TimeSpan.Zero;
        foreach ((byte choice, byte[] datagram) in Conversation.Read(input))
        {
            now += TimeSpan.FromMinutes(choice / 2);
            node.Peers.Expire(now);
            node.Items.Expire(now);
            IPEndPoint sender = choice % 2 == 0 ? Samples.V4 : Samples.V6;
            tookAll &= KrpcMessage.TryRead(datagram, sender) is { } message
                && (message.Kind == KrpcKind.Query ? Answer(node, message, now) : ReadReply(new DhtReply(message)));
        }

        return tookAll;
    }

    // The same seed gives the same write tokens, so that inputs can hold a valid one.
    private static Responder NewNode() => new([], new AnySignature(), new Random(1));

    private static bool Answer(Responder node, KrpcMessage query, TimeSpan now)
    {
        byte[] packet = new byte[DhtLimits.MessageBytes];
        int length;
        try
        {
            length = KrpcEnvelope.WriteResponse(packet, query, node.Answer(query, now).Encode());
        }
        catch (KrpcException refusal)
        {
            length = KrpcEnvelope.WriteError(packet, query, refusal.Code, refusal.Message);
        }

        KrpcMessage reply = KrpcMessage.TryRead(packet.AsSpan(0, length), query.Sender);
        Assert.NotNull(reply);
        Assert.Equal(query.Transaction.Span, reply.Transaction.Span);
        return reply.Kind == KrpcKind.Response;
    }

    private static bool ReadReply(DhtReply reply)
    {
        Assert.InRange(reply.ReadPeers().Count, 0, DhtLimits.PeersPerReply);
        Assert.InRange(reply.NodesIn(AddressFamily.InterNetwork).Count(), 0, DhtLimits.NodesPerReply);
        Assert.InRange(reply.NodesIn(AddressFamily.InterNetworkV6).Count(), 0, DhtLimits.NodesPerReply);
        Assert.InRange(reply.Token?.Length ?? 0, 0, DhtLimits.TokenBytes);
        Assert.DoesNotContain(reply.Error?.Message ?? "", char.IsControl);
        return reply.SeenAddress is not null || reply.Node is not null || reply.Error is not null;
    }

    private sealed class AnySignature : IEd25519Verifier
    {
        public bool Verify(ReadOnlySpan<byte> publicKey, ReadOnlySpan<byte> message, ReadOnlySpan<byte> signature) => true;
    }
}
