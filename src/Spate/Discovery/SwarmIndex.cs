using System.Net;
using Spate.Metadata;

namespace Spate.Discovery;

/// <summary>A finder's torrents by their hashes, for the peers that turn up unasked. Not safe for several threads.</summary>
internal sealed class SwarmIndex
{
    private readonly Dictionary<InfoHash, ISwarmPresence> _swarms = [];

    /// <summary>Lists a torrent under the hashes that it has by now: a magnet link learns a hybrid's second with the metadata.</summary>
    public InfoHash[] Update(ISwarmPresence swarm)
    {
        InfoHash[] hashes = swarm.Hashes.Swarms;
        Array.ForEach(hashes, hash => _swarms[hash] = swarm);
        return hashes;
    }

    public bool IsBehind(ISwarmPresence swarm) => !swarm.Hashes.Swarms.All(_swarms.ContainsKey);

    public void Remove(ISwarmPresence swarm)
    {
        foreach (InfoHash hash in swarm.Hashes.Swarms.Where(hash => _swarms.GetValueOrDefault(hash) == swarm))
        {
            _swarms.Remove(hash);
        }
    }

    public void AddPeer(InfoHash hash, IPEndPoint peer, PeerSource source) =>
        _swarms.GetValueOrDefault(hash)?.AddPeers([peer], hash, source);
}
