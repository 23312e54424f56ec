using System.Net;
using Spate.Metadata;

namespace Spate.Discovery.Dht;

/// <summary>An info hash in a query that has reached our node.</summary>
public sealed record DhtSighting
{
    internal DhtSighting(InfoHash infoHash, IPEndPoint? peer) => (InfoHash, Peer) = (infoHash, peer);

    /// <summary>The swarm.</summary>
    public InfoHash InfoHash { get; }

    /// <summary>The peer that announced itself; null if the sender only asked for peers.</summary>
    public IPEndPoint? Peer { get; }
}
