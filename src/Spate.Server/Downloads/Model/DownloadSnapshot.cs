using System.Text.Json.Serialization;

namespace Spate.Server.Downloads;

/// <summary>A download at one moment. Sizes are in bytes and speeds in bytes a second.</summary>
public sealed record DownloadSnapshot
{
    /// <summary>Its id.</summary>
    public required Guid Id { get; init; }

    /// <summary>The name to show. This is the torrent's own text.</summary>
    public required string Name { get; init; }

    /// <summary>Where it stands.</summary>
    public required DownloadState State { get; init; }

    /// <summary>The stage that it is in, or that it will go on with when it is no longer queued, paused or failed.</summary>
    public DownloadState Stage { get; init; }

    /// <summary>Why it waits, is paused or has failed, where that is not plain.</summary>
    public string? Reason { get; init; }

    /// <summary>From 0 to 1: how much of the chosen files is verified.</summary>
    public double Progress { get; init; }

    /// <summary>From 0 to 1: how far the present stage has come.</summary>
    public double StageProgress { get; init; }

    /// <summary>The speed of the present stage: fetching, zipping or uploading.</summary>
    public long Speed { get; init; }

    /// <summary>How long the present stage will take at this speed.</summary>
    public long? SecondsLeft { get; init; }

    /// <summary>The size of the chosen files; 0 until the metadata is there.</summary>
    public long Length { get; init; }

    /// <summary>The size of all the torrent's files.</summary>
    public long TotalLength { get; init; }

    /// <summary>How much of <see cref="Length"/> is verified.</summary>
    public long CompletedBytes { get; init; }

    /// <summary>What has been sent to peers.</summary>
    public long UploadedBytes { get; init; }

    /// <summary>The speed of sending to peers.</summary>
    public long UploadSpeed { get; init; }

    /// <summary>Bytes sent for each byte verified.</summary>
    public double Ratio => CompletedBytes == 0 ? 0 : (double)UploadedBytes / CompletedBytes;

    /// <summary>The peers that are connected.</summary>
    public int Peers { get; init; }

    /// <summary>Those of <see cref="Peers"/> that have everything.</summary>
    public int Seeds { get; init; }

    /// <summary>Whether it has its files and offers them to peers.</summary>
    public bool IsSeeding { get; init; }

    /// <summary>How long it has seeded.</summary>
    public long SeedingSeconds { get; init; }

    /// <summary>When it stops seeding.</summary>
    public ShareLimits ShareLimits { get; init; } = new();

    /// <summary>Its own speed limits. The server's hold as well.</summary>
    public RateLimits RateLimits { get; init; }

    /// <summary>The v1 hash, or else the v2 hash cut to 40 digits, as known when it was added. It never changes.</summary>
    public required string InfoHash { get; init; }

    /// <summary>The whole v2 hash, if it has one.</summary>
    public string? InfoHashV2 { get; init; }

    /// <summary>Its magnet link.</summary>
    public required string Magnet { get; init; }

    /// <summary>Its order in the queue: lower goes first. The numbers have gaps.</summary>
    public long Position { get; init; }

    /// <summary>Its category.</summary>
    public string? Category { get; init; }

    /// <summary>Its tags.</summary>
    public IReadOnlyList<string> Tags { get; init; } = [];

    /// <summary>Whether a compressed zip is made of it.</summary>
    public bool Compress { get; init; }

    /// <summary>Whether its pieces are fetched in order.</summary>
    public bool Sequential { get; init; }

    /// <summary>Where the uploading stage sends it.</summary>
    public string? Destination { get; init; }

    /// <summary>False once its files have been sent on and removed from the server.</summary>
    public bool HasLocalCopy { get; init; }

    /// <summary>When it was added.</summary>
    public DateTimeOffset AddedAt { get; init; }

    /// <summary>When it became done.</summary>
    public DateTimeOffset? CompletedAt { get; init; }

    /// <summary>When it will be deleted.</summary>
    public DateTimeOffset? ExpiresAt { get; init; }

    /// <summary>Whether it is exempt from the server's expiry.</summary>
    public bool NeverExpires { get; init; }

    /// <summary>The folder on the server that holds <see cref="ContentPath"/>.</summary>
    [JsonIgnore]
    public string Directory { get; init; } = "";

    /// <summary>The torrent's own file or folder on the server; null until the metadata is there.</summary>
    [JsonIgnore]
    public string? ContentPath { get; init; }

    /// <summary>How many files the torrent has; 0 until the metadata is there.</summary>
    public int FileCount { get; init; }

    /// <summary>Whether the torrent keeps to its trackers; false until the metadata is there.</summary>
    public bool IsPrivate { get; init; }

    /// <summary>The torrent's files. Lists and changes leave them out.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<FileSnapshot>? Files { get; init; }
}

/// <summary>A file of a download.</summary>
/// <param name="Index">Its place in the torrent.</param>
/// <param name="Path">Its path from the torrent's name down, with <c>/</c>.</param>
/// <param name="Length">Its size.</param>
/// <param name="Progress">From 0 to 1: how much of it is verified.</param>
/// <param name="Priority">How soon it is fetched.</param>
public sealed record FileSnapshot(int Index, string Path, long Length, double Progress, Priority Priority);

/// <summary>When seeding stops. Null follows the server's setting, and a negative number means never.</summary>
/// <param name="Ratio">At this ratio.</param>
/// <param name="Minutes">After this long.</param>
public sealed record ShareLimits(double? Ratio = null, int? Minutes = null);
