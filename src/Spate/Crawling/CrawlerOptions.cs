namespace Spate.Crawling;

/// <summary>How much a <see cref="DhtCrawler"/> does at once, and what it keeps.</summary>
public sealed record CrawlerOptions
{
    /// <summary>Where the queue, the hashes seen and the useful nodes are kept between runs. If null, nothing is.</summary>
    public string? StateDirectory { get; init; }

    /// <summary>If set, each torrent is saved here as <c>HASH.torrent</c>.</summary>
    public string? TorrentDirectory { get; init; }

    /// <summary>How many torrents' metadata is fetched at once.</summary>
    public int Parallelism { get; init; } = 32;

    /// <summary>How many hashes may wait for their turn. While the queue is full, no samples are asked for.</summary>
    public int QueueLimit { get; init; } = 10_000;

    /// <summary>How long to try for one torrent's metadata.</summary>
    public TimeSpan FetchTimeout { get; init; } = TimeSpan.FromMinutes(1);

    /// <summary>The most nodes asked for a sample in a second, and likewise the most fetches begun.</summary>
    public double Rate { get; init; } = 10;

    /// <summary>The clock for the rate and the timeouts.</summary>
    public TimeProvider TimeProvider { get; init; } = TimeProvider.System;
}
