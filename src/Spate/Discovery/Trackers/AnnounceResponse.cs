using System.Net;

namespace Spate.Discovery.Trackers;

/// <summary>A tracker's answer to an announce.</summary>
public sealed record AnnounceResponse
{
    internal static readonly TimeSpan UsualInterval = TimeSpan.FromMinutes(30);

    /// <summary>Peers in the swarm.</summary>
    public IReadOnlyList<IPEndPoint> Peers { get; init; } = [];

    /// <summary>When to announce again.</summary>
    public TimeSpan Interval { get; init; } = UsualInterval;

    /// <summary>The least time to leave between announces, if the tracker names one.</summary>
    public TimeSpan? MinInterval { get; init; }

    /// <summary>Peers that have everything, if the tracker says.</summary>
    public int? Seeders { get; init; }

    /// <summary>Peers that are still downloading, if the tracker says.</summary>
    public int? Leechers { get; init; }

    /// <summary>Downloads ever finished, if the tracker says.</summary>
    public int? Downloads { get; init; }

    /// <summary>A message for the user, without control characters.</summary>
    public string? Warning { get; init; }

    /// <summary>Bytes to send back in later announces; mostly empty.</summary>
    public ReadOnlyMemory<byte> TrackerId { get; init; }

    /// <summary>Our address as the tracker saw it (BEP 24).</summary>
    public IPAddress? ExternalAddress { get; init; }
}
