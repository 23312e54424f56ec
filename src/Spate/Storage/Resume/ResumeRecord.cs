using System.Collections;
using System.Collections.Immutable;
using System.Net;

namespace Spate.Storage;

/// <summary>What a torrent needs to go on where it stopped. Take <see cref="Have"/>, then flush, then take the stamps.</summary>
internal sealed record ResumeRecord
{
    /// <summary>The pieces that are verified and durable.</summary>
    public BitArray Have { get; init; } = new(0);

    public FileStamp[] Stamps { get; init; } = [];

    /// <summary>Whether writing had stopped, so that the files hold no more than <see cref="Have"/> says.</summary>
    public bool Clean { get; init; }

    public long Received { get; init; }

    public long Uploaded { get; init; }

    public TimeSpan SeedingTime { get; init; }

    public IReadOnlyDictionary<int, string> Renames { get; init; } = ImmutableDictionary<int, string>.Empty;

    public IReadOnlyList<IPEndPoint> Peers { get; init; } = [];
}
