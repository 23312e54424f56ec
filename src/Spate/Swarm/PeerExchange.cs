using System.Net;
using Spate.Discovery;
using Spate.Transports;
using Spate.Wire;

namespace Spate.Swarm;

/// <summary>BEP 11: tells each peer, once a minute at most, whom we have met and lost.</summary>
internal sealed class PeerExchange(SwarmState swarm, AddressBook addresses)
{
    private const int PerMessage = 50;
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(61);
    private static readonly TimeSpan TooSoon = TimeSpan.FromSeconds(10);

    private readonly Dictionary<Peer, Correspondent> _correspondents = [];

    /// <summary>
    /// An address on a private network means nothing to a peer outside it, and from such a peer it could aim us at our own.
    /// </summary>
    public static bool MayPass(IPEndPoint address, Peer between) =>
        CompactEndPoint.IsUnicast(address)
        && (IPAddress.IsLoopback(address.Address)
            ? IPAddress.IsLoopback(between.EndPoint.Address)
            : !address.Address.IsLocal() || between.EndPoint.Address.IsLocal());

    public void OnMessage(Peer peer, ReadOnlySpan<byte> body)
    {
        TimeSpan now = swarm.Now;
        if (!swarm.SharesPeers || now < Of(peer).ListensAt)
        {
            return;
        }

        List<PexEntry> added = PexMessage.ReadAdded(body);
        Of(peer).ListensAt = added.Count > 0 ? now + TooSoon : now;
        foreach ((IPEndPoint address, PexTraits traits) in added.Where(entry => MayPass(entry.EndPoint, peer)))
        {
            if (addresses.Add(address, peer.Candidate?.Swarm ?? swarm.Hashes.Primary, PeerSource.PeerExchange) is { } candidate)
            {
                candidate.Relay = traits.HasFlag(PexTraits.HolePunch) ? peer.EndPoint : candidate.Relay;
            }
        }

        addresses.DialDue();
    }

    public void OnLeft(Peer peer) => _correspondents.Remove(peer);

    public void Tick(TimeSpan now)
    {
        // Until the metadata has come, the torrent may yet prove private.
        if (!swarm.SharesPeers || swarm.Metainfo is null)
        {
            return;
        }

        foreach (Peer peer in swarm.Peers)
        {
            if (peer.Supports(Extension.PeerExchange) && now >= Of(peer).DueAt)
            {
                Tell(peer, Of(peer), now);
            }
        }
    }

    private static PexTraits TraitsOf(Peer peer) =>
        (peer.IsEncrypted ? PexTraits.Encryption : 0)
        | (peer.Download.HasAll ? PexTraits.Seed : 0)
        | (peer.Transport == PeerTransport.Utp ? PexTraits.Utp : 0)
        | (peer.Supports(Extension.HolePunch) ? PexTraits.HolePunch : 0)
        | (peer.IsOutgoing ? PexTraits.Reachable : 0);

    private Correspondent Of(Peer peer) =>
        _correspondents.TryGetValue(peer, out Correspondent? known) ? known : _correspondents[peer] = new();

    private void Tell(Peer peer, Correspondent correspondent, TimeSpan now)
    {
        PexEntry[] current = [.. swarm.Peers
            .Where(other => other != peer && other.Candidate is { } listening && MayPass(listening.EndPoint, peer))
            .Select(other => new PexEntry(other.Candidate!.EndPoint, TraitsOf(other)))];
        PexEntry[] added = [.. current.Where(entry => !correspondent.Told.Contains(entry.EndPoint)).Take(PerMessage)];
        IPEndPoint[] dropped = [.. correspondent.Told.Except(current.Select(entry => entry.EndPoint)).Take(PerMessage)];
        bool isNews = added.Length + dropped.Length > 0;
        correspondent.DueAt = now + (isNews ? Interval : TimeSpan.FromSeconds(swarm.Peers.Count));
        if (isNews)
        {
            correspondent.Told.UnionWith(added.Select(entry => entry.EndPoint));
            correspondent.Told.ExceptWith(dropped);
            peer.SendIfSupported(Extension.PeerExchange, PexMessage.Write(added, dropped));
        }
    }

    private sealed class Correspondent
    {
        public HashSet<IPEndPoint> Told { get; } = [];

        public TimeSpan DueAt { get; set; }

        public TimeSpan ListensAt { get; set; }
    }
}
