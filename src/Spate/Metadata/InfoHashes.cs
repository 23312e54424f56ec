namespace Spate.Metadata;

/// <summary>A torrent's identity: a v1 hash, a v2 hash, or both for a hybrid.</summary>
/// <param name="V1">The SHA-1 of the info dictionary, if known.</param>
/// <param name="V2">The SHA-256 of the info dictionary, if known.</param>
public readonly record struct InfoHashes(InfoHash? V1, InfoHashV2? V2)
{
    /// <summary>The v1 hash where there is one, else the truncated v2 hash.</summary>
    public InfoHash Primary => V1 ?? V2?.Truncate() ?? default;

    /// <summary>The one or two hashes under which the torrent's swarm meets.</summary>
    internal InfoHash[] Swarms => V1 is { } v1 && V2 is { } v2 ? [v1, v2.Truncate()] : [Primary];

    /// <summary>The v1 hash in hex where there is one, else the whole v2 hash.</summary>
    public override string ToString() => V1?.ToString() ?? V2?.ToString() ?? "";
}
