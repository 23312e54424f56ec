using System.Net;
using System.Net.Sockets;
using Spate.Bencode.Nodes;

namespace Spate.Discovery.Dht;

/// <summary>Joins one overlay and keeps its table alive: soon and often while it is thin, later with a query now and then.</summary>
internal sealed class Upkeep
{
    private static readonly TimeSpan FirstRejoin = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LongestRejoin = TimeSpan.FromMinutes(15);
    private static readonly TimeSpan LongestRejoinAlone = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan CheckSpacing = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan FreshFor = TimeSpan.FromMinutes(15);

    private readonly Overlay _overlay;
    private readonly Agenda _agenda;
    private readonly Random _random;
    private readonly Appointment _join;
    private readonly Appointment _check;
    private readonly List<DhtContact> _hints = [];
    private IReadOnlyList<EndPoint> _routers = [];
    private Lookup? _joining;
    private int _joins;
    private bool _filled;

    public Upkeep(Overlay overlay, Agenda agenda, Random random)
    {
        _overlay = overlay;
        _agenda = agenda;
        _random = random;
        _join = overlay.Later(Join);
        _check = overlay.Later(CheckOne);
        overlay.IdChanged += Restart;
        agenda.Book(_check, CheckSpacing);
    }

    /// <summary>A node has answered while joining; it may know nodes of the other family.</summary>
    public event Action<DhtReply>? Heard;

    private RoutingTable Table => _overlay.Table;

    private bool IsThin => Table.GoodCount < RoutingTable.K;

    public void UseRouters(IEnumerable<EndPoint> routers)
    {
        // Only a proxy knows which family a name leads to.
        EndPoint[] own =
            [.. routers.Where(router => _overlay.Family == (router is IPEndPoint ? router.AddressFamily : AddressFamily.InterNetwork))];
        bool isNews = IsThin && own.Except(_routers).Any();
        _routers = own;
        if (isNews)
        {
            Restart();
        }
    }

    /// <summary>Offers nodes to begin with, in case the routers cannot be reached in this family.</summary>
    public void Hint(IEnumerable<DhtContact> contacts)
    {
        bool hadNone = _hints.Count == 0;
        _hints.AddRange(contacts.Take(IsThin ? (2 * RoutingTable.K) - _hints.Count : 0));
        if (hadNone && _hints.Count > 0 && _joining is null)
        {
            _agenda.Book(_join, TimeSpan.Zero);
        }
    }

    public void Restart()
    {
        _joining?.Abandon();
        (_joining, _joins, _filled) = (null, 0, false);
        _agenda.Book(_join, TimeSpan.Zero);
    }

    private void Join()
    {
        if (_joining is not null)
        {
            return;
        }

        BencodeDictionary arguments = new() { ["target"] = Table.OwnId.ToArray(), ["want"] = new BencodeList { "n4", "n6" } };
        _joining = new Lookup(_overlay, Table.OwnId, "find_node", arguments, reply => Heard?.Invoke(reply), Joined);
        DhtContact[] hints = [.. _hints];
        _hints.Clear();
        _joining.Start(IsThin ? _routers : [], hints);
    }

    private void Joined()
    {
        _joining = null;
        if (!IsThin && !_filled)
        {
            // The walk to our own id met only neighbours. One walk into each farther bucket makes the rest known, and us to them.
            _filled = true;
            FillFrom(Table.Good.Select(contact => Table.OwnId.SharedBits(contact.Id)).OrderDescending().ElementAt(RoutingTable.K - 1));
        }

        TimeSpan longest = Table.GoodCount == 0 ? LongestRejoinAlone : LongestRejoin;
        TimeSpan wait = IsThin ? Durations.Doubled(FirstRejoin, _joins++) : Durations.Doubled(FirstRejoin * 30, _joins++);
        _agenda.Book(_join, Durations.Spread(Durations.Min(wait, longest), _random));
    }

    private void FillFrom(int bucket)
    {
        if (bucket >= 0)
        {
            DhtId target = Table.OwnId.DrawSharing(Math.Min(bucket, RoutingTable.Buckets - 1), _random);
            int next = Math.Min(bucket, RoutingTable.Buckets - 1) - 1;
            new Lookup(_overlay, target, "find_node", target.As("target"), _ => { }, () => FillFrom(next)).Start([], []);
        }
    }

    // Asking for the node's own neighbours, not just for a ping, finds the replacements for its bucket.
    private void CheckOne()
    {
        _agenda.Book(_check, CheckSpacing);
        if (Table.TakeStalest(_agenda.Now, FreshFor) is not { } stale)
        {
            return;
        }

        DhtId target = Table.OwnId.DrawSharing(Table.OwnId.SharedBits(stale.Id), _random);
        _overlay.Ask(stale.EndPoint, "find_node", target.As("target"), reply =>
        {
            foreach (DhtContact contact in reply.NodesIn(_overlay.Family))
            {
                _overlay.Consider(contact);
            }

            if (_filled && Table.GoodCount == 0)
            {
                Restart();
            }
        });
    }
}
