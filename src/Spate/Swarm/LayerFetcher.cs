using Spate.Limits;
using Spate.Metadata;
using Spate.Wire;

namespace Spate.Swarm;

/// <summary>Fetches the v2 piece layers that a magnet link's metadata comes without. It exists only while some are missing.</summary>
internal sealed class LayerFetcher(SwarmState swarm, Metainfo torrent)
{
    private const int Window = 16;
    private static readonly TimeSpan Rest = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan HybridPatience = TimeSpan.FromSeconds(10);

    private readonly Queue<HashRange> _missing = new(torrent.PieceHashes.MissingLayers());
    private readonly Dictionary<HashRange, (Peer Peer, TimeSpan SentAt)> _asked = [];
    private readonly Dictionary<Peer, TimeSpan> _restsUntil = [];
    private TimeSpan _progressAt = swarm.Now;

    public bool IsComplete => _missing.Count == 0 && _asked.Count == 0;

    /// <summary>A hybrid torrent can do without its layers, and its peers may all speak v1 alone.</summary>
    public bool IsHopeless => torrent.PieceHashes.HasV1 && swarm.Now - _progressAt > HybridPatience;

    /// <summary>
    /// Hangs up on a peer that could give layers that we wait for, had it been met in v2. The next call names the v2 hash itself,
    /// since libtorrent overlooks the offer of an upgrade on an encrypted connection.
    /// </summary>
    public void RequireV2(Peer peer)
    {
        if (!peer.SpeaksV2 && (!torrent.PieceHashes.HasV1 || (swarm.Settings.IsMetadataOnly && peer.Features.HasFlag(PeerFeatures.V2))))
        {
            peer.Candidate?.Swarm = torrent.Hashes.V2!.Value.Truncate();
            peer.Close("It must be told that we speak v2.");
        }
    }

    /// <summary>Returns whether the hashes were asked for here.</summary>
    public bool OnHashes(Peer peer, HashRange range, ReadOnlySpan<byte> hashes)
    {
        if (!_asked.ContainsKey(range))
        {
            return false;
        }

        if (!torrent.PieceHashes.TryAdd(range, hashes))
        {
            throw new ProtocolException("It sent piece hashes whose proof does not hold.");
        }

        _asked.Remove(range);
        _restsUntil.Remove(peer);
        _progressAt = swarm.Now;
        return true;
    }

    public void OnReject(Peer peer, HashRange range)
    {
        if (_asked.TryGetValue(range, out (Peer Peer, TimeSpan) asked) && asked.Peer == peer)
        {
            TakeBack(range, peer);
        }
    }

    public void OnLeft(Peer peer) => _restsUntil.Remove(peer);

    public void Advance()
    {
        TimeSpan now = swarm.Now;
        foreach ((HashRange range, (Peer peer, TimeSpan sentAt)) in _asked.ToArray())
        {
            if (peer.IsClosed || now - sentAt > SwarmLimits.Request / 2)
            {
                TakeBack(range, peer);
            }
        }

        bool IsReady(Peer peer) => peer is { SpeaksV2: true, IsClosed: false } && _restsUntil.GetValueOrDefault(peer) <= now;
        foreach (Peer peer in swarm.Peers.Where(IsReady))
        {
            int asked = _asked.Values.Count(entry => entry.Peer == peer);
            for (; asked < Window && _missing.TryDequeue(out HashRange range); asked++)
            {
                _asked[range] = (peer, now);
                peer.Send.Write(MessageType.HashRequest, HashExchange.QueryOf(torrent, range));
            }
        }
    }

    private void TakeBack(HashRange range, Peer peer)
    {
        _asked.Remove(range);
        _missing.Enqueue(range);
        if (!peer.IsClosed)
        {
            _restsUntil[peer] = swarm.Now + Rest;
        }
    }
}
