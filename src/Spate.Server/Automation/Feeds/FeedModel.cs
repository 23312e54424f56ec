using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;
using Spate.Server.Accounts;

namespace Spate.Server.Automation.Feeds;

/// <summary>What a member chooses about a feed.</summary>
internal record FeedOptions
{
    public string? Name { get; set; }

    /// <summary>A title must match one of these, if there are any.</summary>
    public string[] Include { get; set; } = [];

    /// <summary>A title must match none of these.</summary>
    public string[] Exclude { get; set; } = [];

    public long? MinSize { get; set; }

    public long? MaxSize { get; set; }

    public int IntervalMinutes { get; set; } = 30;

    public bool IsEnabled { get; set; } = true;

    public string? Category { get; set; }

    public string? Destination { get; set; }

    /// <summary>Whether its downloads wait to be resumed.</summary>
    public bool Paused { get; set; }
}

internal sealed record FeedRequest : FeedOptions
{
    public FeedRequest()
    {
    }

    public FeedRequest(FeedOptions options)
        : base(options)
    {
    }

    public string? Url { get; set; }

    /// <summary>Whether the items that it lists at this moment are passed over for good.</summary>
    public bool SkipExisting { get; set; }
}

/// <summary>A feed without its URL, which often holds a passkey.</summary>
internal sealed record FeedView : FeedOptions
{
    public FeedView(FeedRow row)
        : base(row) => (Id, Host, CheckedAt, Error, AddedCount) = (row.Id, row.Host, row.CheckedAt, row.Error, row.AddedCount);

    public Guid Id { get; }

    public string Host { get; }

    public DateTimeOffset? CheckedAt { get; }

    public string? Error { get; }

    public int AddedCount { get; }
}

internal enum ItemVerdict
{
    /// <summary>The next check adds it.</summary>
    Wanted,

    Filtered,

    /// <summary>It was added before, or passed over for good.</summary>
    Handled,
}

internal sealed record FeedItemView(string Title, long? Size, DateTimeOffset? PublishedAt, ItemVerdict Verdict, string Ticket);

internal sealed record FeedRow : FeedOptions, IOwnedRow
{
    public FeedRow()
    {
    }

    public FeedRow(FeedOptions options)
        : base(options)
    {
    }

    public Guid Id { get; init; }

    public Guid OwnerId { get; init; }

    public string Host { get; init; } = "";

    public string SealedUrl { get; init; } = "";

    /// <summary>The version of the document in which nothing was left to do.</summary>
    public string? Version { get; init; }

    public DateTimeOffset DueAt { get; init; }

    public DateTimeOffset? CheckedAt { get; init; }

    public string? Error { get; init; }

    public int AddedCount { get; init; }
}

/// <summary>An item or a torrent that a feed must not add again. It outlives both the feed and the download.</summary>
internal sealed record FeedMark(Guid OwnerId, string Key);

internal sealed class FeedTables : IEntityTypeConfiguration<FeedRow>, IEntityTypeConfiguration<FeedMark>
{
    public void Configure(EntityTypeBuilder<FeedRow> builder) => builder.ToOwnedTable("Feeds");

    public void Configure(EntityTypeBuilder<FeedMark> builder)
    {
        builder.ToTable("FeedMarks").HasKey(mark => new { mark.OwnerId, mark.Key });
        builder.HasOne<User>().WithMany().HasForeignKey(mark => mark.OwnerId);
    }
}
