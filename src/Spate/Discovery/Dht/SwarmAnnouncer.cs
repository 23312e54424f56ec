using System.Net;
using Spate.Limits;
using Spate.Metadata;
using Spate.Transports;

namespace Spate.Discovery.Dht;

/// <summary>Looks up and announces the client's torrents: every 15 minutes, sooner for want of peers, and only so many at once.</summary>
internal sealed class SwarmAnnouncer : IPeerFinder
{
    private const int FewPeers = 8;
    private const double Growth = 1.5;

    private static readonly TimeSpan Interval = TimeSpan.FromMinutes(15);
    private static readonly TimeSpan FirstRetry = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan LongestRetry = TimeSpan.FromMinutes(5);
    private static readonly TimeSpan RetryAfterSuccess = TimeSpan.FromMinutes(1);

    private readonly DhtCore _core;
    private readonly Func<(int Port, bool Implied)> _port;
    private readonly HashSet<Member> _members = [];
    private readonly SwarmIndex _index = new();
    private readonly Queue<Member> _urgent = [];
    private readonly Queue<Member> _routine = [];
    private readonly Pacer _pacer = new(DhtLimits.TorrentLookupSpacing, DhtLimits.TorrentLookups);
    private readonly Appointment _pump;
    private int _running;

    public SwarmAnnouncer(DhtCore core, Func<(int Port, bool Implied)> port)
    {
        _core = core;
        _port = port;
        _pump = core.Later(Pump);
        core.Responder.SwarmSeen += HandOver;
        core.Grew += Hurry;
    }

    public IDisposable Join(ISwarmPresence swarm)
    {
        var member = new Member(swarm);
        member.Look = _core.Later(() => Look(member));
        lock (_core.Gate)
        {
            _members.Add(member);
            _index.Update(swarm);
            Enqueue(member, urgent: swarm.WantsPeers);
        }

        return new Subscription(() => Leave(member));
    }

    private void Leave(Member member)
    {
        lock (_core.Gate)
        {
            member.HasLeft = true;
            _core.Agenda.Cancel(member.Look);
            _members.Remove(member);
            _index.Remove(member.Swarm);
            if (member.Round is { } round)
            {
                round.Searches.ForEach(search => search.Abandon());
                EndRound(member);
            }
        }
    }

    private void HandOver(DhtId swarm, IPEndPoint? peer)
    {
        if (peer is not null)
        {
            _index.AddPeer(new InfoHash(swarm.ToArray()), peer, PeerSource.Dht);
        }
    }

    // What was announced to a handful of nodes is not where others will look.
    private void Hurry()
    {
        foreach (Member member in _members)
        {
            member.Retry = FirstRetry;
            member.Due = Durations.Min(member.Due, _core.Agenda.Now + FirstRetry);
            if (!member.IsBusy)
            {
                _core.Agenda.Book(member.Look, member.Due - _core.Agenda.Now);
            }
        }

        _core.Agenda.Book(_pump, TimeSpan.Zero);
    }

    private void Look(Member member)
    {
        TimeSpan left = member.Due - _core.Agenda.Now;
        if (member.HasLeft || member.IsBusy)
        {
            return;
        }

        if (left <= TimeSpan.Zero || member.Swarm.WantsPeers || _index.IsBehind(member.Swarm))
        {
            Enqueue(member, urgent: false);
        }
        else
        {
            // A download may run short of peers at any time; a seed can sleep.
            _core.Agenda.Book(member.Look, member.Swarm.Totals.Left > 0 ? Durations.Min(left, RetryAfterSuccess) : left);
        }
    }

    private void Enqueue(Member member, bool urgent)
    {
        member.IsBusy = true;
        (urgent ? _urgent : _routine).Enqueue(member);
        _core.Agenda.Book(_pump, TimeSpan.Zero);
    }

    private void Pump()
    {
        while (_core.NodeCount > 0 && _running < DhtLimits.TorrentLookups && (_urgent.Count > 0 || _routine.Count > 0))
        {
            Queue<Member> queue = _urgent.Count > 0 ? _urgent : _routine;
            if (queue.Peek().HasLeft)
            {
                queue.Dequeue();
            }
            else if (_pacer.TryTake(_core.Agenda.Now))
            {
                BeginRound(queue.Dequeue());
            }
            else
            {
                _core.Agenda.Book(_pump, _pacer.WaitAt(_core.Agenda.Now));
                return;
            }
        }
    }

    private void BeginRound(Member member)
    {
        InfoHash[] hashes = _index.Update(member.Swarm);
        _running++;
        Round round = member.Round = new Round { Open = hashes.Length };
        foreach (InfoHash hash in hashes)
        {
            round.Searches.Add(_core.FindPeers(hash, peers => Found(member, hash, peers), search =>
            {
                (int port, bool implied) = _port();
                search.Announce(new DhtId(hash.Span), port, implied, member.Swarm.Totals.Left == 0, outcome => Announced(member, outcome));
            }));
        }
    }

    private static void Found(Member member, InfoHash hash, List<IPEndPoint> peers)
    {
        member.Round?.Peers += peers.Count;
        member.Swarm.AddPeers(peers, hash, PeerSource.Dht);
    }

    private void Announced(Member member, StoreOutcome outcome)
    {
        if (member.Round is not { } round)
        {
            return;
        }

        round.IsThin |= outcome.Accepted < RoutingTable.K / 2 || _core.NodeCount < 2 * RoutingTable.K;
        if (--round.Open > 0)
        {
            return;
        }

        EndRound(member);
        TimeSpan retry = Durations.Max(member.Retry, round.Peers >= FewPeers ? RetryAfterSuccess : TimeSpan.Zero);
        member.Retry = Durations.Min(retry * Growth, LongestRetry);
        member.Due = _core.Agenda.Now + (round.IsThin ? retry : Durations.Spread(Interval, _core.Random));
        _core.Agenda.Book(member.Look, retry);
    }

    private void EndRound(Member member)
    {
        (member.Round, member.IsBusy) = (null, false);
        _running--;
        _core.Agenda.Book(_pump, TimeSpan.Zero);
    }

    private sealed class Member(ISwarmPresence swarm)
    {
        public ISwarmPresence Swarm => swarm;

        public Appointment Look { get; set; } = null!;

        /// <summary>When it is announced again even if it has peers enough.</summary>
        public TimeSpan Due { get; set; }

        public TimeSpan Retry { get; set; } = FirstRetry;

        /// <summary>Whether it is in a queue or in a round.</summary>
        public bool IsBusy { get; set; }

        public Round? Round { get; set; }

        public bool HasLeft { get; set; }
    }

    /// <summary>One lookup and announce for each of a torrent's hashes.</summary>
    private sealed class Round
    {
        public List<Search> Searches { get; } = [];

        public int Open { get; set; }

        public int Peers { get; set; }

        public bool IsThin { get; set; }
    }
}
