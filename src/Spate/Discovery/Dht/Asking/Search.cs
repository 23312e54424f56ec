using Spate.Bencode.Nodes;
using Spate.Discovery.Krpc;

namespace Spate.Discovery.Dht;

/// <summary>What came of asking the nearest nodes to store something.</summary>
internal sealed record StoreOutcome(int Accepted, IReadOnlyList<KrpcException> Refusals);

/// <summary>One lookup in each address family that has living nodes, and then perhaps a write to the nearest of them.</summary>
internal sealed class Search
{
    private readonly List<Lookup> _lookups = [];

    private Search()
    {
    }

    public bool WasAnswered { get; private set; }

    public static Search ForPeers(IEnumerable<Overlay> overlays, DhtId swarm, Action<DhtReply> answered, Action<Search> finished) =>
        Start(overlays, swarm, "get_peers", swarm.As("info_hash"), answered, finished);

    public static Search ForItem(IEnumerable<Overlay> overlays, DhtId target, Action<DhtReply> answered, Action<Search> finished) =>
        Start(overlays, target, "get", target.As("target"), answered, finished);

    public void Abandon() => _lookups.ForEach(lookup => lookup.Abandon());

    /// <summary>Lists us at a port; with <paramref name="impliedPort"/>, at the one that our packets come from.</summary>
    public void Announce(DhtId swarm, int port, bool impliedPort, bool isSeed, Action<StoreOutcome> done) => Store(
        "announce_peer",
        new() { ["info_hash"] = swarm.ToArray(), ["port"] = port, ["implied_port"] = impliedPort ? 1 : 0, ["seed"] = isSeed ? 1 : 0 },
        done);

    public void Put(DhtItem item, long? expectedSequence, Action<StoreOutcome> done)
    {
        BencodeDictionary arguments = item.AddTo([]);
        if (!item.Salt.IsEmpty)
        {
            arguments["salt"] = item.Salt.ToArray();
        }

        if (expectedSequence is { } expected)
        {
            arguments["cas"] = expected;
        }

        Store("put", arguments, done);
    }

    private static Search Start(
        IEnumerable<Overlay> overlays,
        DhtId target,
        string method,
        BencodeDictionary arguments,
        Action<DhtReply> answered,
        Action<Search> finished)
    {
        var search = new Search();
        int running = 1;
        foreach (Overlay overlay in overlays.Where(overlay => overlay.Table.GoodCount > 0))
        {
            running++;
            search._lookups.Add(new Lookup(overlay, target, method, arguments, Answered, FinishOne));
            search._lookups[^1].Start(routers: [], hints: []);
        }

        FinishOne();
        return search;

        void Answered(DhtReply reply)
        {
            search.WasAnswered = true;
            answered(reply);
        }

        void FinishOne()
        {
            if (--running == 0)
            {
                finished(search);
            }
        }
    }

    private void Store(string method, BencodeDictionary arguments, Action<StoreOutcome> done)
    {
        Keeper[] keepers = [.. _lookups.SelectMany(lookup => lookup.Keepers)];
        List<DhtReply> replies = [];
        foreach (Keeper keeper in keepers)
        {
            arguments["token"] = keeper.Token;
            keeper.Overlay.Ask(keeper.EndPoint, method, arguments, reply =>
            {
                replies.Add(reply);
                FinishIfAllReplied();
            });
        }

        FinishIfAllReplied();

        void FinishIfAllReplied()
        {
            if (replies.Count == keepers.Length)
            {
                done(new StoreOutcome(
                    replies.Count(reply => reply.Node is not null), [.. replies.Select(reply => reply.Error).OfType<KrpcException>()]));
            }
        }
    }
}
