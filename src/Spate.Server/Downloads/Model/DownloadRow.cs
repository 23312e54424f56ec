using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;
using Spate.Metadata;
using Spate.Server.Accounts;

namespace Spate.Server.Downloads;

/// <summary>All of a download that outlives the process. It changes only through <see cref="DownloadStore"/>.</summary>
internal sealed record DownloadRow
{
    public Guid Id { get; init; }

    public Guid OwnerId { get; init; }

    /// <summary>Whether its trackers, web seeds and peers may be private addresses.</summary>
    public bool ByAdmin { get; init; }

    public required string InfoHash { get; init; }

    /// <summary>A hybrid torrent's second swarm, once its metadata has shown that.</summary>
    public string? OtherHash { get; init; }

    public string? InfoHashV2 { get; init; }

    /// <summary>Holds the trackers, web seeds and peers that the owner gave.</summary>
    public required string Magnet { get; init; }

    /// <summary>The torrent's own folder, from the downloads folder. Downloads that share a transfer have the same.</summary>
    public required string Folder { get; init; }

    /// <summary>Where its owner finds the files, if the transfer that it joined is in another folder than they asked for.</summary>
    public string? OwnFolder { get; init; }

    public required string Name { get; init; }

    /// <summary>The name that the owner chose, if any.</summary>
    public string? Title { get; init; }

    /// <summary>The step to run next. Never queued, paused or failed.</summary>
    public DownloadState Stage { get; init; }

    /// <summary>Paused, failed or neither.</summary>
    public DownloadState? Halt { get; init; }

    public string? Reason { get; init; }

    public long Position { get; init; }

    public int FileCount { get; init; }

    public bool IsPrivate { get; init; }

    /// <summary>A <see cref="Priority"/> for each file; null if all are normal.</summary>
    public byte[]? Priorities { get; init; }

    public long Length { get; init; }

    public long TotalLength { get; init; }

    public long CompletedBytes { get; init; }

    public long UploadedBytes { get; init; }

    /// <summary>What the transfer had sent for others when this download joined it.</summary>
    public long UploadedBefore { get; init; }

    /// <summary>What it counts against its owner's quota.</summary>
    public long ChargedBytes { get; init; }

    public bool ChooseFiles { get; init; }

    public bool Compress { get; init; }

    public bool Sequential { get; init; }

    public string? Category { get; init; }

    public string[] Tags { get; init; } = [];

    public string? Destination { get; init; }

    public long? DownloadLimit { get; init; }

    public long? UploadLimit { get; init; }

    public double? SeedRatio { get; init; }

    public int? SeedMinutes { get; init; }

    /// <summary>Null while it does not seed.</summary>
    public DateTimeOffset? SeedingSince { get; init; }

    /// <summary>How long it seeded before <see cref="SeedingSince"/>.</summary>
    public TimeSpan SeededFor { get; init; }

    public bool NeverExpires { get; init; }

    public bool HasLocalCopy { get; init; } = true;

    /// <summary>Whether the completion handlers have heard that it is done.</summary>
    public bool Announced { get; init; }

    /// <summary>Set before files are deleted, so that a restart finishes the deletion.</summary>
    public Removal? Removal { get; init; }

    public DateTimeOffset AddedAt { get; init; }

    public DateTimeOffset? CompletedAt { get; init; }

    public bool HasMetadata => Stage > DownloadState.Metadata;

    public bool HasAllFiles => Stage > DownloadState.Downloading;

    public bool IsSeeding => SeedingSince is not null;

    public Priority PriorityOf(int file) => Priorities is null ? Priority.Normal : (Priority)Priorities[file];

    public IEnumerable<MetainfoFile> ChosenIn(Metainfo torrent) => torrent.Files.Where(file => PriorityOf(file.Index) != Priority.Skip);

    public DownloadRow WithPriorities(Metainfo torrent, byte[] priorities)
    {
        DownloadRow row = this with { Priorities = priorities.AsSpan().ContainsAnyExcept((byte)Priority.Normal) ? priorities : null };
        return row with { Length = row.ChosenIn(torrent).Sum(file => file.Length) };
    }

    public DownloadRow WithMetadata(Metainfo torrent)
    {
        MagnetLink link = MagnetLink.Parse(Magnet);
        byte[] priorities = [.. torrent.Files.Select(file => (byte)(link.Selects(file) ? Priority.Normal : Priority.Skip))];
        return WithPriorities(torrent, priorities) with
        {
            Stage = ChooseFiles || !priorities.Contains((byte)Priority.Normal) ? DownloadState.Choosing : DownloadState.Downloading,
            OtherHash = SwarmsOf(torrent.Hashes).FirstOrDefault(hash => hash != InfoHash),
            InfoHashV2 = torrent.Hashes.V2?.ToString(),
            Magnet = (link with { Hashes = torrent.Hashes, Name = torrent.Name, Length = torrent.Length, SelectedFiles = [] }).ToString(),
            Name = torrent.Name,
            FileCount = torrent.Files.Count,
            IsPrivate = torrent.IsPrivate,
            TotalLength = torrent.Length,
        };
    }

    public TimeSpan SeedingTime(DateTimeOffset now) => SeededFor + (now > SeedingSince ? now - SeedingSince.Value : TimeSpan.Zero);

    public DownloadRow NotSeeding(DateTimeOffset now) => this with { SeededFor = SeedingTime(now), SeedingSince = null };

    /// <summary>Back at the downloading stage, as after a change of files.</summary>
    public DownloadRow Rewound(DateTimeOffset now) => NotSeeding(now) with { Stage = DownloadState.Downloading, HasLocalCopy = true };

    public static IEnumerable<string> SwarmsOf(InfoHashes hashes) =>
        new[] { hashes.V1?.ToString(), hashes.V2?.Truncate().ToString() }.OfType<string>();
}

internal enum Removal
{
    WithFiles,
    KeepFiles,
}

/// <summary>A download's .torrent file, with its owner's trackers and nobody else's. It is apart because it can be large.</summary>
internal sealed record TorrentRow(Guid DownloadId, byte[] Bytes);

internal sealed class DownloadTables : IEntityTypeConfiguration<DownloadRow>, IEntityTypeConfiguration<TorrentRow>
{
    public void Configure(EntityTypeBuilder<DownloadRow> builder)
    {
        builder.ToTable("Downloads").HasIndex(row => new { row.OwnerId, row.InfoHash });
        builder.HasOne<User>().WithMany().HasForeignKey(row => row.OwnerId).OnDelete(DeleteBehavior.Restrict);
    }

    public void Configure(EntityTypeBuilder<TorrentRow> builder)
    {
        builder.ToTable("Torrents").HasKey(row => row.DownloadId);
        builder.HasOne<DownloadRow>().WithOne().HasForeignKey<TorrentRow>(row => row.DownloadId);
    }
}
