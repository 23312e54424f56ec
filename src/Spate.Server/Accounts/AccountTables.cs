using Microsoft.AspNetCore.Identity;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace Spate.Server.Accounts;

internal sealed class User : IdentityUser<Guid>
{
    public bool IsAdmin { get; set; }

    public long? Quota { get; set; }

    public DateTimeOffset CreatedAt { get; set; }

    public Caller ToCaller() => new(Id, UserName!, IsAdmin);
}

internal sealed class ApiToken
{
    public Guid Id { get; init; }

    public Guid OwnerId { get; init; }

    public User Owner { get; init; } = null!;

    public string? Name { get; init; }

    public required string Hash { get; init; }

    public DateTimeOffset CreatedAt { get; init; }
}

internal sealed class Invite
{
    public Guid Id { get; init; }

    public required string Hash { get; init; }

    public string? Note { get; init; }

    public bool IsAdmin { get; init; }

    public long? Quota { get; init; }

    public DateTimeOffset ExpiresAt { get; init; }
}

internal sealed class AccountTables : IEntityTypeConfiguration<ApiToken>, IEntityTypeConfiguration<Invite>
{
    public void Configure(EntityTypeBuilder<ApiToken> builder) => builder.ToTable("ApiTokens").HasIndex(token => token.Hash).IsUnique();

    public void Configure(EntityTypeBuilder<Invite> builder) => builder.ToTable("Invites").HasIndex(invite => invite.Hash).IsUnique();
}
