using System.Net;
using Spate.Metadata;

namespace Spate.Discovery;

/// <summary>The byte counts that trackers are told. Uploaded and downloaded only grow.</summary>
internal readonly record struct TransferTotals(long Uploaded, long Downloaded, long Left);

/// <summary>A torrent as the finders of peers see it. Every member may be used from any thread.</summary>
internal interface ISwarmPresence
{
    InfoHashes Hashes { get; }

    TransferTotals Totals { get; }

    /// <summary>Whether it is short of peers, so that asking again early is worth it.</summary>
    bool WantsPeers { get; }

    /// <summary>Reports the peers that are in the swarm of <paramref name="swarm"/>, one of <see cref="Hashes"/>.</summary>
    void AddPeers(IReadOnlyList<IPEndPoint> peers, InfoHash swarm, PeerSource source);

    void Warn(string message);
}

/// <summary>Finds peers for any public torrent, and makes it findable: the DHT, or local discovery.</summary>
internal interface IPeerFinder
{
    /// <summary>Announces the torrent now, and again from time to time until the result is disposed.</summary>
    IDisposable Join(ISwarmPresence swarm);
}
