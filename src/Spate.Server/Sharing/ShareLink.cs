using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;
using Spate.Server.Downloads;

namespace Spate.Server.Sharing;

/// <summary>Lets whoever has its token read one file, one folder or a whole download.</summary>
internal sealed class ShareLink
{
    public Guid Id { get; init; }

    public Guid OwnerId { get; init; }

    public Guid DownloadId { get; init; }

    /// <summary>Kept as it is, so that its owner can copy the link again. It opens only files that lie beside the database.</summary>
    public required string Token { get; init; }

    public required string Name { get; init; }

    public int? File { get; init; }

    public string? Folder { get; init; }

    public bool IsForPlayer { get; init; }

    public DateTimeOffset CreatedAt { get; init; }

    public DateTimeOffset ExpiresAt { get; init; }

    public ShareView ToView() => new(
        Id, DownloadId, Name, File, Folder, IsForPlayer, CreatedAt, ExpiresAt,
        File is null ? $"s/{Token}" : $"s/{Token}/{File}/{Uri.EscapeDataString(Name)}", $"s/{Token}/playlist.m3u");
}

internal sealed class ShareTable : IEntityTypeConfiguration<ShareLink>
{
    public void Configure(EntityTypeBuilder<ShareLink> builder)
    {
        builder.ToTable("ShareLinks").HasIndex(link => link.Token).IsUnique();
        builder.HasIndex(link => link.OwnerId);
        builder.HasOne<DownloadRow>().WithMany().HasForeignKey(link => link.DownloadId);
    }
}
