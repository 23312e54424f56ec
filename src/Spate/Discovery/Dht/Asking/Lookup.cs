using System.Net;
using Spate.Bencode.Nodes;
using Spate.Limits;

namespace Spate.Discovery.Dht;

/// <summary>A node that will store something for us, and the token that it wants back.</summary>
internal sealed record Keeper(Overlay Overlay, IPEndPoint EndPoint, byte[] Token);

/// <summary>Kademlia's walk towards a target: ask the nearest nodes known for nearer ones, until the nearest have all answered.</summary>
internal sealed class Lookup(
    Overlay overlay, DhtId target, string method, BencodeDictionary arguments, Action<DhtReply> answered, Action finished)
{
    private const int Parallelism = 4;

    // Many listed nodes are gone. One that is this slow keeps its chance, but no longer holds a place.
    private static readonly TimeSpan Slow = TimeSpan.FromMilliseconds(750);

    private readonly List<Candidate> _candidates = [];
    private readonly HashSet<IPEndPoint> _parties = [];
    private int _queries;
    private int _hurrying;
    private int _routersAsked;
    private bool _ended;

    private enum State
    {
        New,
        Asked,
        Slow,
        Answered,
    }

    /// <summary>The nearest nodes that gave a token, and the nearest of those whose ids fit their addresses (BEP 42).</summary>
    public IEnumerable<Keeper> Keepers
    {
        get
        {
            IEnumerable<Candidate> willing = _candidates.Where(each => each.Token is not null);
            return willing.Take(RoutingTable.K)
                .Union(willing.Where(each => each.FitsAddress).Take(RoutingTable.K))
                .Select(each => new Keeper(overlay, each.Contact.EndPoint, each.Token!));
        }
    }

    /// <summary>Begins with the table's nodes, the hints, and routers, whose ids are not known.</summary>
    public void Start(IEnumerable<EndPoint> routers, IEnumerable<DhtContact> hints)
    {
        AddAll(overlay.Table.Seeds(target).Take(3 * RoutingTable.K).Concat(hints));
        foreach (EndPoint router in routers)
        {
            _routersAsked++;
            overlay.Ask(router, method, arguments, reply =>
            {
                _routersAsked--;
                Absorb(reply);
            });
        }

        Advance();
    }

    /// <summary>Sends nothing more, and calls back no more.</summary>
    public void Abandon() => _ended = true;

    private void Advance()
    {
        if (_ended)
        {
            return;
        }

        bool waiting = false;
        int places = RoutingTable.K;
        int answers = 0;
        foreach (Candidate candidate in _candidates)
        {
            if (candidate.State == State.New && _hurrying < Parallelism && _queries < DhtLimits.QueriesPerLookup)
            {
                Ask(candidate);
            }

            waiting |= candidate.State is State.Asked or State.Slow
                || (candidate.State == State.New && _queries < DhtLimits.QueriesPerLookup);
            answers += candidate.State == State.Answered ? 1 : 0;

            // Anyone can put ids that do not fit their addresses right beside the target, so those cannot end the walk.
            if (candidate.State != State.Slow && candidate.FitsAddress && --places == 0)
            {
                break;
            }
        }

        if (!waiting && (_routersAsked == 0 || answers >= RoutingTable.K))
        {
            _ended = true;
            finished();
        }
    }

    private void Ask(Candidate candidate)
    {
        _queries++;
        _hurrying++;
        candidate.State = State.Asked;
        Appointment giveWay = overlay.Later(() =>
        {
            Release(candidate);
            Advance();
        });
        overlay.Book(giveWay, Slow);
        overlay.Ask(candidate.Contact.EndPoint, method, arguments, reply =>
        {
            overlay.Cancel(giveWay);
            Release(candidate);
            _candidates.Remove(candidate);
            Absorb(reply);
        });
    }

    private void Release(Candidate candidate)
    {
        if (candidate.State == State.Asked)
        {
            candidate.State = State.Slow;
            _hurrying--;
        }
    }

    private void Absorb(DhtReply reply)
    {
        if (!_ended && reply.Node is { } node && node.Id != overlay.Table.OwnId)
        {
            // Under the id that it gives itself, which need not be the one that it was listed with.
            _parties.Add(Hosts.Party(node.EndPoint));
            _candidates.RemoveAll(each => each.Contact.EndPoint.Equals(node.EndPoint));
            Insert(new Candidate(node) { State = State.Answered, Token = reply.Token });
            AddAll(reply.NodesIn(overlay.Family));
            answered(reply);
        }

        Advance();
    }

    private void AddAll(IEnumerable<DhtContact> contacts)
    {
        foreach (DhtContact contact in contacts)
        {
            if (contact.Id != overlay.Table.OwnId && _parties.Add(Hosts.Party(contact.EndPoint)))
            {
                Insert(new Candidate(contact));
            }
        }
    }

    private void Insert(Candidate candidate)
    {
        (ulong, ulong, uint) distance = candidate.Contact.Id.DistanceTo(target);
        _candidates.Insert(_candidates.FindLastIndex(each => each.Contact.Id.DistanceTo(target).CompareTo(distance) <= 0) + 1, candidate);
        if (_candidates.Count > DhtLimits.CandidatesPerLookup)
        {
            // Those whose ids fit go last, so that a crowd of the others cannot push them out.
            int misfit = _candidates.FindLastIndex(each => !each.FitsAddress);
            _candidates.RemoveAt(misfit >= _candidates.Count / 2 ? misfit : _candidates.Count - 1);
        }
    }

    private sealed class Candidate(DhtContact contact)
    {
        public DhtContact Contact => contact;

        public bool FitsAddress { get; } = SecureIds.Fits(contact.Id, contact.EndPoint.Address);

        public State State { get; set; }

        public byte[]? Token { get; init; }
    }
}
