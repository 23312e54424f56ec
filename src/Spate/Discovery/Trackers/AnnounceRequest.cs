using Spate.Limits;
using Spate.Metadata;

namespace Spate.Discovery.Trackers;

/// <summary>Why an announce is sent. The values are those of the UDP protocol.</summary>
public enum AnnounceEvent
{
    /// <summary>A regular announce.</summary>
    None = 0,

    /// <summary>The download has just finished.</summary>
    Completed = 1,

    /// <summary>The first announce.</summary>
    Started = 2,

    /// <summary>We are leaving the swarm.</summary>
    Stopped = 3,
}

/// <summary>What a tracker is told.</summary>
public sealed record AnnounceRequest
{
    /// <summary>The swarm.</summary>
    public required InfoHash InfoHash { get; init; }

    /// <summary>Our 20-byte peer id.</summary>
    public required ReadOnlyMemory<byte> PeerId
    {
        get;
        init => field = value.Length == 20 ? value : throw new ArgumentException("A peer id is 20 bytes long.", nameof(value));
    }

    /// <summary>The port at which peers reach us.</summary>
    public required int Port { get; init; }

    /// <summary>Bytes sent since <see cref="AnnounceEvent.Started"/>.</summary>
    public long Uploaded { get; init; }

    /// <summary>Bytes received since <see cref="AnnounceEvent.Started"/>.</summary>
    public long Downloaded { get; init; }

    /// <summary>Bytes still missing. Zero makes us a seeder.</summary>
    public long Left { get; init; }

    /// <summary>Why this announce is sent.</summary>
    public AnnounceEvent Event { get; init; }

    /// <summary>How many peers to ask for.</summary>
    public int PeersWanted { get; init; } = TrackerLimits.PeersWanted;

    /// <summary>A number that peers never see, by which the tracker knows us when our address changes.</summary>
    public uint Key { get; init; }

    /// <summary>The <see cref="AnnounceResponse.TrackerId"/> that the tracker last gave, if any.</summary>
    public ReadOnlyMemory<byte> TrackerId { get; init; }
}
