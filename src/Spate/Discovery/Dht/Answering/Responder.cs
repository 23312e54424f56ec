using System.Net;
using System.Net.Sockets;
using Spate.Bencode;
using Spate.Bencode.Nodes;
using Spate.Discovery.Krpc;
using Spate.Wire;

namespace Spate.Discovery.Dht;

/// <summary>Answers other nodes' queries, from the tables and from what they have stored here.</summary>
internal sealed class Responder(IReadOnlyList<Overlay> overlays, IEd25519Verifier? verifier, Random random)
{
    // With nodes of both families, these keep a reply within BEP 32's 1024 bytes.
    private const int PeerBytesPerReply = 360;
    private const int SamplesPerReply = 16;
    private const int NodesBesideLargeItem = 2;
    private const int LargeItem = 200;

    private static readonly TimeSpan SampleInterval = TimeSpan.FromMinutes(5);

    private readonly WriteTokens _tokens = new(random);

    /// <summary>A node has asked for a swarm's peers, or has announced one.</summary>
    public event Action<DhtId, IPEndPoint?>? SwarmSeen;

    public static IReadOnlyList<string> Methods { get; } =
        ["ping", "find_node", "get_peers", "announce_peer", "get", "put", "sample_infohashes"];

    public PeerStore Peers { get; } = new(random);

    public ItemStore Items { get; } = new();

    /// <exception cref="KrpcException">The answer is an error.</exception>
    public BencodeDictionary Answer(KrpcMessage query, TimeSpan now) => query.Method switch
    {
        "ping" => [],
        "find_node" => NodesNear(Required(query, "target"u8), query),
        "get_peers" => GetPeers(query, now),
        "announce_peer" => AnnouncePeer(query, now),
        "get" => Get(query, now),
        "put" => Put(query, now),
        "sample_infohashes" => Sample(query),

        // By convention, a lookup with a method of the future is passed on like find_node.
        _ => (DhtId.From(query.Body["target"u8]) ?? DhtId.From(query.Body["info_hash"u8])) is { } target
            ? NodesNear(target, query)
            : throw new KrpcException(KrpcError.MethodUnknown, "method unknown"),
    };

    public static DhtId Required(KrpcMessage query, ReadOnlySpan<byte> key) =>
        DhtId.From(query.Body[key]) ?? throw new KrpcException(KrpcError.Protocol, $"'{RemoteText.Clean(key)}' must be 20 bytes");

    private static bool IsWanted(AddressFamily family, KrpcMessage query)
    {
        (bool v4, bool v6) = (false, false);
        foreach (BencodeElement want in query.Body["want"u8].EnumerateList())
        {
            (v4, v6) = (v4 || want.ValueEquals("n4"u8), v6 || want.ValueEquals("n6"u8));
        }

        return v4 || v6 ? (family == AddressFamily.InterNetwork ? v4 : v6) : family == query.Sender.AddressFamily;
    }

    private BencodeDictionary NodesNear(DhtId target, KrpcMessage query, int count = RoutingTable.K)
    {
        BencodeDictionary values = [];
        foreach (Overlay overlay in overlays.Where(overlay => IsWanted(overlay.Family, query)))
        {
            IEnumerable<DhtContact> nearest = overlay.Table.Nearest(target)
                .Where(contact => !contact.EndPoint.Equals(query.Sender) && Hosts.MayShare(contact.EndPoint, query.Sender));
            values[overlay.Family == AddressFamily.InterNetwork ? "nodes" : "nodes6"] = DhtContact.WriteAll(nearest.Take(count));
        }

        return values;
    }

    private BencodeDictionary GetPeers(KrpcMessage query, TimeSpan now)
    {
        DhtId swarm = Required(query, "info_hash"u8);
        SwarmSeen?.Invoke(swarm, null);
        BencodeList peers = [.. Peers.PeersOf(swarm)
            .Where(peer => peer.AddressFamily == query.Sender.AddressFamily && Hosts.MayShare(peer, query.Sender))
            .Take(PeerBytesPerReply / ("18:".Length + CompactEndPoint.SizeOf(query.Sender.AddressFamily)))
            .Select(peer => new BencodeString(CompactEndPoint.ToBytes(peer)))];
        BencodeDictionary values = NodesNear(swarm, query);
        values["token"] = _tokens.Issue(query.Sender.Address, now);
        if (peers.Count > 0)
        {
            values["values"] = peers;
        }

        return values;
    }

    private BencodeDictionary AnnouncePeer(KrpcMessage query, TimeSpan now)
    {
        DhtId swarm = Required(query, "info_hash"u8);
        CheckToken(query, now);
        IPEndPoint peer = query.Body.TryGetInt64("implied_port"u8, out long implied) && implied != 0 ? query.Sender
            : query.Body.TryGetInt32("port"u8, out int port) && port is > 0 and <= IPEndPoint.MaxPort
                ? new IPEndPoint(query.Sender.Address, port)
            : throw new KrpcException(KrpcError.Protocol, "invalid port");
        Peers.Add(swarm, peer, now);
        SwarmSeen?.Invoke(swarm, peer);
        return [];
    }

    private BencodeDictionary Get(KrpcMessage query, TimeSpan now)
    {
        DhtId target = Required(query, "target"u8);
        DhtItem? item = Items.Find(target);
        BencodeDictionary values = NodesNear(target, query, item?.Value.Length > LargeItem ? NodesBesideLargeItem : RoutingTable.K);
        values["token"] = _tokens.Issue(query.Sender.Address, now);
        if (item is { IsSigned: true } && query.Body.TryGetInt64("seq"u8, out long known) && known >= item.Sequence)
        {
            values["seq"] = item.Sequence;
            return values;
        }

        return item?.AddTo(values) ?? values;
    }

    private BencodeDictionary Put(KrpcMessage query, TimeSpan now)
    {
        CheckToken(query, now);
        query.Body.TryGetBytes("salt"u8, out ReadOnlySpan<byte> salt);
        Items.Put(DhtItem.Read(query.Body, salt, verifier), query.Body.TryGetInt64("cas"u8, out long expected) ? expected : null, now);
        return [];
    }

    private BencodeDictionary Sample(KrpcMessage query)
    {
        BencodeDictionary values = NodesNear(Required(query, "target"u8), query);
        values["interval"] = (long)SampleInterval.TotalSeconds;
        values["num"] = Peers.SwarmCount;
        values["samples"] = Peers.Sample(SamplesPerReply).SelectMany(swarm => swarm.ToArray()).ToArray();
        return values;
    }

    private void CheckToken(KrpcMessage query, TimeSpan now)
    {
        if (!query.Body.TryGetBytes("token"u8, out ReadOnlySpan<byte> token) || !_tokens.Accepts(token, query.Sender.Address, now))
        {
            throw new KrpcException(KrpcError.Protocol, "invalid token");
        }
    }
}
