using System.Net;
using Spate.Metadata;

namespace Spate.Discovery.Dht;

/// <summary>Some of the info hashes for which a node holds peers (BEP 51).</summary>
/// <param name="InfoHashes">The sample; empty from a node that does not give samples.</param>
/// <param name="Stored">How many it holds in all.</param>
/// <param name="Interval">How long it wants to be left alone; null from a node that does not give samples.</param>
/// <param name="Nodes">The nodes that it knows near the target, which can be asked next.</param>
public sealed record DhtSample(IReadOnlyList<InfoHash> InfoHashes, int Stored, TimeSpan? Interval, IReadOnlyList<DhtContact> Nodes)
{
    internal static readonly TimeSpan LongestInterval = TimeSpan.FromHours(6);

    internal static DhtSample Read(DhtReply reply, DhtContact sender)
    {
        bool supported = reply.Values.TryGetMemory("samples"u8, out ReadOnlyMemory<byte> hashes);
        reply.Values.TryGetInt32("num"u8, out int stored);
        reply.Values.TryGetInt64("interval"u8, out long seconds);
        return new DhtSample(
            [.. hashes.ToArray().Chunk(InfoHash.Length).Where(hash => hash.Length == InfoHash.Length).Select(hash => new InfoHash(hash))],
            Math.Max(0, stored),
            supported ? TimeSpan.FromSeconds(Math.Clamp(seconds, 0, LongestInterval.TotalSeconds)) : null,
            [.. reply.NodesIn(sender.EndPoint.AddressFamily)]);
    }
}

/// <summary>An info hash in a query that has reached our node.</summary>
/// <param name="InfoHash">The swarm.</param>
/// <param name="Peer">The peer that announced itself; null if the sender only asked for peers.</param>
public sealed record DhtSighting(InfoHash InfoHash, IPEndPoint? Peer);
