using System.Net;
using Spate.Limits;
using Spate.Metadata;
using Spate.Transports;

namespace Spate.Discovery.LocalPeers;

/// <summary>Tells the local network of the client's torrents, many to a message, and hands on neighbours that have them.</summary>
internal sealed class LocalDiscovery : IPeerFinder, IDisposable
{
    private const int MessageBurst = 5;

    // Multicast is easily lost, above all on wireless networks, so the first announce is soon repeated.
    private static readonly TimeSpan FirstRepeat = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan HungryInterval = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan Interval = TimeSpan.FromMinutes(5);

    private readonly Lock _lock = new();
    private readonly SwarmIndex _index = new();
    private readonly Queue<Member> _urgent = [];
    private readonly Queue<Member> _routine = [];
    private readonly Pacer _pacer = new(DhtLimits.LocalMessageSpacing, MessageBurst);
    private readonly ILocalChannel _channel;
    private readonly Func<int> _port;
    private readonly Agenda _agenda;
    private readonly Appointment _send;
    private readonly string _cookie;

    public LocalDiscovery(ILocalChannel channel, Func<int> port, TimeProvider time, Random random)
    {
        _channel = channel;
        _port = port;
        _agenda = new Agenda(time);
        _send = new Appointment(SendDue);
        _cookie = $"{random.Next():x}";
        channel.Received += HandOver;
    }

    public IDisposable Join(ISwarmPresence swarm)
    {
        var member = new Member(swarm, Enqueue);
        lock (_lock)
        {
            _index.Update(swarm);
            Enqueue(member);
        }

        return new Subscription(() =>
        {
            lock (_lock)
            {
                member.HasLeft = true;
                _agenda.Cancel(member.Due);
                _index.Remove(swarm);
            }
        });
    }

    public void Dispose()
    {
        _agenda.Dispose();
        _channel.Dispose();
    }

    private void Enqueue(Member member)
    {
        lock (_lock)
        {
            (member.Announces == 0 && member.Swarm.WantsPeers ? _urgent : _routine).Enqueue(member);
            _agenda.Book(_send, _pacer.WaitAt(_agenda.Now));
        }
    }

    private void SendDue()
    {
        List<InfoHash> hashes = [];
        lock (_lock)
        {
            while (hashes.Count + 1 < DhtLimits.HashesPerLocalMessage
                && (_urgent.TryDequeue(out Member? member) || _routine.TryDequeue(out member)))
            {
                if (!member.HasLeft)
                {
                    hashes.AddRange(_index.Update(member.Swarm));
                    _agenda.Book(member.Due, member.Announces++ == 0 ? FirstRepeat : member.Swarm.WantsPeers ? HungryInterval : Interval);
                }
            }

            _pacer.Charge(_agenda.Now, hashes.Count > 0 ? 1 : 0);
            if (_urgent.Count + _routine.Count > 0)
            {
                _agenda.Book(_send, _pacer.WaitAt(_agenda.Now));
            }
        }

        if (hashes.Count > 0)
        {
            _channel.Send(new LocalAnnounce(_port(), hashes, _cookie));
        }
    }

    private void HandOver(LocalAnnounce announce, IPAddress sender)
    {
        lock (_lock)
        {
            foreach (InfoHash hash in announce.Cookie == _cookie ? [] : announce.Hashes.Distinct())
            {
                _index.AddPeer(hash, new IPEndPoint(sender, announce.Port), PeerSource.LocalDiscovery);
            }
        }
    }

    private sealed class Member
    {
        public Member(ISwarmPresence swarm, Action<Member> due)
        {
            Swarm = swarm;
            Due = new Appointment(() => due(this));
        }

        public ISwarmPresence Swarm { get; }

        public Appointment Due { get; }

        public int Announces { get; set; }

        public bool HasLeft { get; set; }
    }
}
