using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;
using Spate.Server.Accounts;
using Spate.Server.Destinations.Sending;
using Spate.Server.Security;

namespace Spate.Server.Destinations.Saved;

internal sealed record DestinationRow
{
    public Guid Id { get; init; }

    public Guid OwnerId { get; init; }

    public required string Name { get; init; }

    public required DestinationSettings Settings { get; init; }

    public bool Zip { get; init; }

    public bool RemoveLocal { get; init; }

    /// <summary>As <see cref="Seal"/> gave them; null if there are none.</summary>
    public string? Credentials { get; init; }

    public static string? Seal(Vault vault, Guid owner, DestinationCredentials credentials) =>
        credentials.Values.Any() ? vault.Seal(owner, credentials, Vault.ForDestinations) : null;

    public DestinationCredentials Unseal(Vault vault) => Credentials is null
        ? new DestinationCredentials()
        : vault.TryOpen<DestinationCredentials>(OwnerId, Credentials, Vault.ForDestinations)
            ?? throw RefusedException.Conflict($"The key to the credentials of '{Name}' is lost. Enter them again.");

    /// <summary>A download names its destination by either.</summary>
    public bool IsCalled(string? nameOrId) =>
        Name.Equals(nameOrId?.Trim(), StringComparison.OrdinalIgnoreCase) || (Guid.TryParse(nameOrId, out Guid id) && id == Id);

    public DestinationView ToView() => new(Id, Name, Settings, Zip, RemoveLocal, Credentials is not null);
}

/// <summary>What one destination holds of one download. It outlives the download, since only its receipts can delete the files.</summary>
internal sealed record CopyRow
{
    public Guid Id { get; init; }

    public Guid DestinationId { get; init; }

    public Guid DownloadId { get; init; }

    public required string Name { get; init; }

    public DateTimeOffset StartedAt { get; init; }

    public DateTimeOffset? CompletedAt { get; init; }
}

internal sealed class DestinationTables
    : IEntityTypeConfiguration<DestinationRow>, IEntityTypeConfiguration<CopyRow>, IEntityTypeConfiguration<Receipt>
{
    public void Configure(EntityTypeBuilder<DestinationRow> builder)
    {
        builder.ToTable("Destinations").ComplexProperty(row => row.Settings);
        builder.HasOne<User>().WithMany().HasForeignKey(row => row.OwnerId);
    }

    public void Configure(EntityTypeBuilder<CopyRow> builder)
    {
        builder.ToTable("Copies").HasIndex(row => new { row.DownloadId, row.DestinationId }).IsUnique();
        builder.HasOne<DestinationRow>().WithMany().HasForeignKey(row => row.DestinationId);
    }

    public void Configure(EntityTypeBuilder<Receipt> builder)
    {
        builder.ToTable("Receipts").HasKey(row => new { row.CopyId, row.Kind, row.Path, row.Number });
        builder.HasOne<CopyRow>().WithMany().HasForeignKey(row => row.CopyId);
    }
}
