namespace Spate.Discovery.Trackers;

/// <summary>How the last dealings with a tracker went.</summary>
public enum TrackerState
{
    /// <summary>It is not in use: the torrent is stopped, or another tracker of its tier answers.</summary>
    Idle,

    /// <summary>A request is on its way.</summary>
    Announcing,

    /// <summary>It answered the last announce.</summary>
    Working,

    /// <summary>The last announce failed.</summary>
    Failing,

    /// <summary>Nothing here speaks its protocol.</summary>
    Unsupported,
}

/// <summary>A snapshot of one of a torrent's trackers.</summary>
public sealed record TrackerStatus
{
    /// <summary>The whole announce URL, which may hold a passkey.</summary>
    public required Uri Url { get; init; }

    /// <summary>The scheme, host and port, which are safe to show and log.</summary>
    public string Name => TrackerUrl.NameOf(Url);

    /// <summary>Its tier, from 0.</summary>
    public int Tier { get; init; }

    /// <summary>How the last announce went.</summary>
    public TrackerState State { get; init; }

    /// <summary>Why it failed, or its warning.</summary>
    public string? Message { get; init; }

    /// <summary>How many peers its last answer listed.</summary>
    public int Peers { get; init; }

    /// <summary>Peers that have everything, if it said.</summary>
    public int? Seeders { get; init; }

    /// <summary>Peers that are still downloading, if it said.</summary>
    public int? Leechers { get; init; }

    /// <summary>Downloads ever finished, if it said.</summary>
    public int? Downloads { get; init; }

    /// <summary>When it last answered.</summary>
    public DateTimeOffset? LastAnnounce { get; init; }

    /// <summary>When it will be asked again, at the latest.</summary>
    public DateTimeOffset? NextAnnounce { get; init; }

    /// <summary>The name and state, without the URL's secrets.</summary>
    public override string ToString() => Message is null ? $"{Name}: {State}" : $"{Name}: {State} ({Message})";
}
