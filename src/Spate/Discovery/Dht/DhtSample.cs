using Spate.Metadata;

namespace Spate.Discovery.Dht;

/// <summary>Some of the info hashes for which a node holds peers (BEP 51).</summary>
public sealed record DhtSample
{
    internal static readonly TimeSpan LongestInterval = TimeSpan.FromHours(6);

    internal DhtSample(IReadOnlyList<InfoHash> infoHashes, int stored, TimeSpan? interval, IReadOnlyList<DhtContact> nodes) =>
        (InfoHashes, Stored, Interval, Nodes) = (infoHashes, stored, interval, nodes);

    /// <summary>The sample; empty from a node that does not give samples.</summary>
    public IReadOnlyList<InfoHash> InfoHashes { get; }

    /// <summary>How many it holds in all.</summary>
    public int Stored { get; }

    /// <summary>How long it wants to be left alone; null from a node that does not give samples.</summary>
    public TimeSpan? Interval { get; }

    /// <summary>The nodes that it knows near the target, which can be asked next.</summary>
    public IReadOnlyList<DhtContact> Nodes { get; }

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
