using Spate.Metadata;

namespace Spate.Discovery.Trackers;

/// <summary>The size of one swarm at a tracker.</summary>
/// <param name="InfoHash">The swarm.</param>
/// <param name="Seeders">Peers that have everything.</param>
/// <param name="Leechers">Peers that are still downloading.</param>
/// <param name="Downloads">Downloads ever finished.</param>
public sealed record ScrapeResult(InfoHash InfoHash, int Seeders, int Leechers, int Downloads);
