namespace Spate;

/// <summary>Rates in bytes a second. Null or zero means no limit.</summary>
/// <param name="Download">The most that is received.</param>
/// <param name="Upload">The most that is sent.</param>
public readonly record struct RateLimits(long? Download = null, long? Upload = null);

/// <summary>Limits for all of a client's torrents together. They can be changed while it runs.</summary>
public sealed record ClientLimits
{
    /// <summary>The overall rates.</summary>
    public RateLimits Rates { get; init; }

    /// <summary>Rates of their own for peers on the local network. Without these, such peers count towards <see cref="Rates"/>.</summary>
    public RateLimits? LocalRates { get; init; }

    /// <summary>The most peers connected at once.</summary>
    public int Connections { get; init; } = 500;
}

/// <summary>Limits for one torrent. They can be changed while it runs.</summary>
public sealed record TorrentLimits
{
    /// <summary>The torrent's rates, which hold as well as the client's.</summary>
    public RateLimits Rates { get; init; }

    /// <summary>The most peers connected at once.</summary>
    public int Connections { get; init; } = 200;

    /// <summary>How many peers are served at once, the optimistic slot included.</summary>
    public int UploadSlots { get; init; } = 8;

    /// <summary>Pauses the finished torrent once its <see cref="TorrentStatus.Ratio"/> reaches this.</summary>
    public double? SeedRatio { get; init; }

    /// <summary>Pauses the finished torrent once its <see cref="TorrentStatus.SeedingTime"/> reaches this.</summary>
    public TimeSpan? SeedTime { get; init; }
}
