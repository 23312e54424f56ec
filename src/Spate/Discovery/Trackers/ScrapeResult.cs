using Spate.Metadata;

namespace Spate.Discovery.Trackers;

/// <summary>The size of one swarm at a tracker.</summary>
public sealed record ScrapeResult
{
    /// <summary>The swarm.</summary>
    public required InfoHash InfoHash { get; init; }

    /// <summary>Peers that have everything.</summary>
    public int Seeders { get; init; }

    /// <summary>Peers that are still downloading.</summary>
    public int Leechers { get; init; }

    /// <summary>Downloads ever finished.</summary>
    public int Downloads { get; init; }
}
