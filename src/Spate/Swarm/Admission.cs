using Spate.Limits;
using Spate.Transports;

namespace Spate.Swarm;

/// <summary>Decides who gets a place among a swarm's peers, and who loses it.</summary>
internal sealed class Admission(SwarmState swarm, AddressBook addresses)
{
    private static readonly TimeSpan Probation = TimeSpan.FromSeconds(60);
    private static readonly TimeSpan Lull = TimeSpan.FromSeconds(3);
    private TimeSpan _turnedOverAt;

    /// <summary>Why the peer is turned away, or null if it is let in. That may cost another peer its place.</summary>
    public string? Refusal(Peer peer)
    {
        if (swarm.Bans.Contains(peer.Identity))
        {
            return "It is banned.";
        }

        if (peer.Transport == PeerTransport.WebSeed)
        {
            return null;
        }

        string ownId = Convert.ToHexString(swarm.Settings.PeerId.Span);
        if (peer.Identity.Id == ownId || !swarm.Host.Allows(peer.EndPoint.Address))
        {
            addresses.Forget(peer.EndPoint);
            return peer.Identity.Id == ownId ? "It is this client." : "Its address is not allowed.";
        }

        if (swarm.Peers.Find(other => !other.IsClosed && other.Identity.Id == peer.Identity.Id && !MayHaveMoved(other, peer)) is { } twin)
        {
            // Both ends must keep the same one of two crossed calls: that made by the greater id, as libtorrent does.
            bool crossed = twin.IsOutgoing != peer.IsOutgoing && twin.EndPoint.Address.Equals(peer.EndPoint.Address);
            if (!crossed || peer.IsOutgoing != string.CompareOrdinal(ownId, peer.Identity.Id) > 0)
            {
                return "It is connected already.";
            }

            twin.Close("It is connected twice.");
        }

        return OpenCount() < swarm.Limits.Connections || TryDisplaceFor(peer) ? null : "The torrent has enough peers.";
    }

    /// <summary>Closes a connection on which neither side can ever want anything.</summary>
    public void CloseIfRedundant(Peer peer)
    {
        if (swarm.IsUploadOnly && (peer.Download.HasAll || (peer.Upload.IsUploadOnly && peer.Extensions.MetadataSize is not null)))
        {
            peer.Close("Neither side needs anything.");
        }
    }

    public void Tick(TimeSpan now)
    {
        foreach (Peer peer in swarm.Peers)
        {
            bool isUseful = peer.Download.IsInterested || peer.Upload.IsInterested || peer.Identity.IsWebSeed;
            peer.UsefulAt = isUseful ? now : peer.UsefulAt;
            if (ReasonToClose(peer, now) is { } reason)
            {
                peer.Close(reason);
            }
        }

        int open = OpenCount();
        bool othersWait = open >= swarm.Limits.Connections && addresses.DueAt <= now && now - _turnedOverAt >= Probation;
        int surplus = Math.Max(open - swarm.Limits.Connections, othersWait || swarm.Host.IsCrowding(open) ? 1 : 0);
        if (surplus > 0)
        {
            _turnedOverAt = now;
            foreach (Peer peer in Displaceable().OrderBy(peer => Trade(peer, now)).ThenBy(peer => peer.UsefulAt).Take(surplus))
            {
                peer.Close("Its place is needed.");
            }
        }
    }

    private static long Trade(Peer peer, TimeSpan now) => peer.Download.Flow.SpeedAt(now) + peer.Upload.Flow.SpeedAt(now);

    private string? ReasonToClose(Peer peer, TimeSpan now) => peer switch
    {
        { Identity.IsWebSeed: true } => null,
        _ when now - peer.HeardAt > SwarmLimits.Silence => "It has gone silent.",
        _ when now - peer.UsefulAt > SwarmLimits.MutualDisinterest => "Neither side has wanted anything for long.",
        _ when !swarm.Host.Allows(peer.EndPoint.Address) => "Its address is no longer allowed.",
        _ => null,
    };

    /// <summary>A peer whose address changed cannot close its old connection. That is left to time out: anyone can claim an id.</summary>
    private bool MayHaveMoved(Peer old, Peer newcomer) =>
        old.EndPoint.AddressFamily == newcomer.EndPoint.AddressFamily
        && !old.EndPoint.Address.Equals(newcomer.EndPoint.Address)
        && swarm.Now - old.HeardAt > Lull;

    private IEnumerable<Peer> Displaceable() => swarm.Peers.Where(peer => !peer.IsClosed && !peer.Identity.IsWebSeed);

    private int OpenCount() => Displaceable().Count();

    /// <summary>
    /// BEP 40: a newcomer takes the place of an idle peer of lower rank, so that no one can fill all places by being first.
    /// </summary>
    private bool TryDisplaceFor(Peer newcomer)
    {
        TimeSpan now = swarm.Now;
        Peer? lowest = Displaceable().Where(peer => Trade(peer, now) == 0).MinBy(peer => addresses.RankOf(peer.EndPoint));
        if (lowest is null || addresses.RankOf(lowest.EndPoint) >= addresses.RankOf(newcomer.EndPoint))
        {
            return false;
        }

        lowest.Close("A peer of higher rank has come.");
        return true;
    }
}
