using System.Net;
using Spate.Limits;

namespace Spate.Discovery.Dht;

/// <summary>The peers that have announced themselves to us.</summary>
internal sealed class PeerStore(Random random)
{
    // Each list is in the order of announces, oldest first.
    private readonly Dictionary<DhtId, List<Peer>> _swarms = [];

    public int SwarmCount => _swarms.Count;

    public int PeerCount { get; private set; }

    public void Add(DhtId swarm, IPEndPoint endPoint, TimeSpan now)
    {
        if (!_swarms.TryGetValue(swarm, out List<Peer>? peers))
        {
            if (_swarms.Count == DhtLimits.StoredTorrents)
            {
                // A flood of made-up hashes then displaces only its like.
                Drop(_swarms.MinBy(each => (each.Value.Count, each.Value[^1].Announced)).Key);
            }

            _swarms[swarm] = peers = [];
        }

        var peer = new Peer(endPoint, Hosts.Party(endPoint), now);
        int replaced = peers.FindIndex(each => each.EndPoint.Equals(endPoint));
        if (replaced < 0 && peers.Count(each => each.Party.Equals(peer.Party)) == DhtLimits.StoredPortsPerAddress)
        {
            replaced = peers.FindIndex(each => each.Party.Equals(peer.Party));
        }

        if (replaced >= 0 || peers.Count == DhtLimits.StoredPeersPerTorrent)
        {
            peers.RemoveAt(Math.Max(0, replaced));
        }
        else if (PeerCount == DhtLimits.StoredPeers)
        {
            _swarms.Values.MaxBy(each => each.Count)!.RemoveAt(0);
        }
        else
        {
            PeerCount++;
        }

        peers.Add(peer);
    }

    /// <summary>The swarm's peers in random order.</summary>
    public IPEndPoint[] PeersOf(DhtId swarm) => Shuffled(_swarms.GetValueOrDefault(swarm, []).Select(peer => peer.EndPoint));

    public IEnumerable<DhtId> Sample(int count) => Shuffled(_swarms.Keys).Take(count);

    public void Expire(TimeSpan now)
    {
        foreach ((DhtId swarm, List<Peer> peers) in _swarms)
        {
            PeerCount -= peers.RemoveAll(peer => now - peer.Announced >= DhtLimits.PeerLifetime);
            if (peers.Count == 0)
            {
                Drop(swarm);
            }
        }
    }

    private void Drop(DhtId swarm)
    {
        _swarms.Remove(swarm, out List<Peer>? peers);
        PeerCount -= peers!.Count;
    }

    private T[] Shuffled<T>(IEnumerable<T> source)
    {
        // One draw from the source, which may be slow.
        T[] all = [.. source];
        new Random(random.Next()).Shuffle(all);
        return all;
    }

    private readonly record struct Peer(IPEndPoint EndPoint, IPEndPoint Party, TimeSpan Announced);
}
