using System.Net;
using System.Net.Sockets;
using Spate.Bencode.Nodes;
using Spate.Discovery.Krpc;
using Spate.Limits;
using Spate.Metadata;

namespace Spate.Discovery.Dht;

/// <summary>
/// A DHT node's policy, put together. It is driven by messages and appointments alone, with no task or thread of its own, so any number
/// of nodes can run on simulated time. Every member is used under <see cref="Gate"/>, and every callback runs under it.
/// </summary>
internal sealed class DhtCore
{
    private static readonly TimeSpan ExpirySpacing = TimeSpan.FromMinutes(1);

    private readonly Upkeep[] _upkeep;
    private readonly Appointment _expire;

    public DhtCore(KrpcSocket socket, IEd25519Verifier? verifier, DhtState? saved, Random random)
    {
        Socket = socket;
        Random = random;
        Verifier = verifier;
        DhtId id = DhtId.Draw(random);
        Overlays =
        [
            new Overlay(AddressFamily.InterNetwork, saved?.IdV4 ?? id, socket, Gate, random),
            new Overlay(AddressFamily.InterNetworkV6, saved?.IdV6 ?? id, socket, Gate, random),
        ];
        Responder = new Responder(Overlays, verifier, random);
        _expire = Later(Expire);
        lock (Gate)
        {
            _upkeep = [.. Overlays.Select(KeepUp)];
            foreach (DhtContact contact in saved?.Nodes ?? [])
            {
                OverlayOf(contact.EndPoint).Table.Remember(contact);
            }

            foreach (string method in Responder.Methods)
            {
                socket.Handle(method, Answer);
            }

            socket.Fallback = Answer;
            Agenda.Book(_expire, ExpirySpacing);
            Rejoin();
        }
    }

    /// <summary>A table has gained one of its first few nodes.</summary>
    public event Action? Grew;

    public Lock Gate { get; } = new();

    public KrpcSocket Socket { get; }

    public Agenda Agenda => Socket.Agenda;

    public Random Random { get; }

    public IEd25519Verifier? Verifier { get; }

    public IReadOnlyList<Overlay> Overlays { get; }

    public Responder Responder { get; }

    public int NodeCount => Overlays.Sum(overlay => overlay.Table.GoodCount);

    public DhtState State =>
        new(Overlays[0].Table.OwnId, Overlays[1].Table.OwnId, [.. Overlays.SelectMany(overlay => overlay.Table.Keepsakes)]);

    public Overlay OverlayOf(IPEndPoint node) => Overlays[node.AddressFamily == AddressFamily.InterNetwork ? 0 : 1];

    public Appointment Later(Action action) => Overlays[0].Later(action);

    /// <param name="routers">Nodes to ask while the table is thin.</param>
    /// <param name="areSignposts">Whether they are to be kept out of the table.</param>
    public void UseRouters(IReadOnlyList<EndPoint> routers, bool areSignposts)
    {
        foreach (IPEndPoint router in routers.OfType<IPEndPoint>().Where(_ => areSignposts))
        {
            OverlayOf(router).Signposts.Add(router);
        }

        Array.ForEach(_upkeep, upkeep => upkeep.UseRouters(routers));
    }

    public void Rejoin() => Array.ForEach(_upkeep, upkeep => upkeep.Restart());

    /// <summary>Calls back with true as soon as a node has answered, or with false when that is taking too long.</summary>
    public void WhenJoined(Action<bool> done)
    {
        Appointment? patience = null;
        patience = Later(Finish);
        Grew += Finish;
        Agenda.Book(patience, NodeCount > 0 ? TimeSpan.Zero : DhtLimits.JoinTimeout);

        void Finish()
        {
            Grew -= Finish;
            Agenda.Cancel(patience!);
            done(NodeCount > 0);
        }
    }

    /// <summary>Reports each peer once, beginning with those that are stored here.</summary>
    public Search FindPeers(InfoHash hash, Action<List<IPEndPoint>> found, Action<Search> finished)
    {
        var swarm = new DhtId(hash.Span);
        HashSet<IPEndPoint> known = [];
        Report([.. Responder.Peers.PeersOf(swarm)]);
        return Search.ForPeers(Overlays, swarm, reply => Report(reply.ReadPeers()), finished);

        void Report(List<IPEndPoint> peers)
        {
            peers.RemoveAll(peer => known.Count == DhtLimits.PeersPerLookup || !known.Add(peer));
            if (peers.Count > 0)
            {
                found(peers);
            }
        }
    }

    private Upkeep KeepUp(Overlay overlay, int index)
    {
        var upkeep = new Upkeep(overlay, Agenda, Random);
        overlay.Grew += () => Grew?.Invoke();
        upkeep.Heard += reply => _upkeep[1 - index].Hint(reply.NodesIn(Overlays[1 - index].Family));
        return upkeep;
    }

    private void Answer(KrpcMessage query)
    {
        lock (Gate)
        {
            Overlay overlay = OverlayOf(query.Sender);
            var asker = new DhtContact(Responder.Required(query, "id"u8), query.Sender);
            BencodeDictionary values = Responder.Answer(query, Agenda.Now);
            values["id"] = overlay.Table.OwnId.ToArray();
            Socket.Respond(query, values);
            if (!query.IsFromReadOnlyNode)
            {
                overlay.Consider(asker);
            }
        }
    }

    private void Expire()
    {
        Responder.Peers.Expire(Agenda.Now);
        Responder.Items.Expire(Agenda.Now);
        Agenda.Book(_expire, ExpirySpacing);
    }
}
