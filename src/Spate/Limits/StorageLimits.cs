namespace Spate.Limits;

/// <summary>Bounds on what storing and hashing take of the machine. docs/limits.md explains each.</summary>
internal static class StorageLimits
{
    public const int DefaultMaxOpenFiles = 256;
    public const int MaxStateFileBytes = 256 << 20;
    public const int MaxResumePeers = 200;

    /// <summary>With more changed files than this, syncing their whole volume once is quicker than syncing each.</summary>
    public const int MaxSingleSyncs = 32;

    /// <summary>What each core reads at a time when the data comes from the disk itself, whatever the piece length.</summary>
    public const int MaxScanBufferBytes = 8 << 20;

    public static readonly TimeSpan MaxOpenTime = TimeSpan.FromSeconds(10);
}
