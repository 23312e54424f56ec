using Spate.Wire;

namespace Spate.Swarm;

/// <summary>Decides who is served: those who give most while we download, everyone in turn once we seed, and one more by lot.</summary>
internal sealed class Choker(SwarmState swarm)
{
    private const int AllowedFastPieces = 4;
    private static readonly TimeSpan Round = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan Turn = TimeSpan.FromSeconds(30);

    private TimeSpan _roundAt;
    private TimeSpan _drawnAt;
    private Peer? _optimistic;

    public void OnInterest(Peer peer, bool isInterested)
    {
        if (peer.Upload.IsInterested != isInterested)
        {
            peer.Upload.IsInterested = isInterested;
            FillFreeSlots();
            OfferAllowedFast(peer);
        }
    }

    public void OnLeft(Peer peer)
    {
        _optimistic = _optimistic == peer ? null : _optimistic;
        FillFreeSlots();
    }

    public void Tick(TimeSpan now)
    {
        if (now - _roundAt < Round)
        {
            FillFreeSlots();
            return;
        }

        _roundAt = now;
        int slots = swarm.Limits.UploadSlots;
        List<Peer> ranked = [.. swarm.Peers.Where(Wants).OrderByDescending(peer => Merit(peer, now))];
        List<Peer> served = [.. ranked.Take(slots > 1 ? slots - 1 : slots)];
        if (served.Count < Math.Min(slots, ranked.Count))
        {
            if (_optimistic is null || now - _drawnAt >= Turn || !Wants(_optimistic) || served.Contains(_optimistic))
            {
                (_optimistic, _drawnAt) = (ranked[swarm.Random.Next(served.Count, ranked.Count)], now);
            }

            served.Add(_optimistic);
        }

        foreach (Peer peer in swarm.Peers)
        {
            // With slots to spare, a peer that has paused its requests keeps its own, and so can go on without a round trip.
            bool keeps = !peer.Upload.IsChoked && ranked.Count < slots;
            SetChoked(peer, !served.Contains(peer) && !keeps);
        }
    }

    private static bool Wants(Peer peer) => peer.Upload.IsInterested && !peer.IsClosed;

    /// <summary>
    /// What a peer gives counts first. Among equals, one in the middle of its turn comes before the one that has waited longest.
    /// </summary>
    private static (long Given, bool InTurn, TimeSpan Waited) Merit(Peer peer, TimeSpan now)
    {
        TimeSpan since = now - peer.Upload.ChangedAt;
        long given = peer.Download.IsSnubbed ? 0 : peer.Download.Flow.SpeedAt(now);
        return (given, !peer.Upload.IsChoked && since < Turn, peer.Upload.IsChoked ? since : -since);
    }

    private void FillFreeSlots()
    {
        int free = swarm.Limits.UploadSlots - swarm.Peers.Count(peer => Wants(peer) && !peer.Upload.IsChoked);
        if (free > 0)
        {
            IEnumerable<Peer> waiting = swarm.Peers.Where(peer => Wants(peer) && peer.Upload.IsChoked);
            foreach (Peer peer in waiting.OrderBy(peer => peer.Upload.ChangedAt).Take(free))
            {
                SetChoked(peer, false);
            }
        }
    }

    private void SetChoked(Peer peer, bool isChoked)
    {
        if (peer.Upload.IsChoked != isChoked)
        {
            (peer.Upload.IsChoked, peer.Upload.ChangedAt) = (isChoked, swarm.Now);
            peer.Send.Write(isChoked ? MessageType.Choke : MessageType.Unchoke);
            Uploader.Review(swarm, peer);
        }
    }

    /// <summary>Gives a newcomer that must wait something to trade with.</summary>
    private void OfferAllowedFast(Peer peer)
    {
        if (peer is { IsFast: true, Upload: { IsInterested: true, IsChoked: true, AllowedFast: null }, Supplier.Pieces.Count: 0 }
            && swarm.Limits.UploadSlots > 0
            && swarm.Inventory?.Have is { Length: > AllowedFastPieces * 8 } have)
        {
            peer.Upload.AllowedFast = AllowedFastSet.For(peer.EndPoint.Address, swarm.Hashes.Primary.Span, have.Length, AllowedFastPieces);
            peer.Upload.AllowedFast.ForEach(piece => peer.Send.Write(MessageType.AllowedFast, piece));
        }
    }
}
