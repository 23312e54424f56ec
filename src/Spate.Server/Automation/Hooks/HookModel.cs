using System.Text.Json.Serialization;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace Spate.Server.Automation.Hooks;

internal enum HookKind
{
    Webhook,
    Command,
}

internal enum DeliveryState
{
    Waiting,
    Done,
    Failed,
}

internal sealed record WebhookRequest(string Url = "", string? Name = null);

/// <param name="Program">The program's full path.</param>
/// <param name="Arguments">Each is passed as one argument, with its placeholders filled in.</param>
/// <param name="ForEveryone">Whether it also runs for other members' downloads.</param>
/// <param name="Name">What to call it; the program's file name by default.</param>
internal sealed record CommandRequest(string Program = "", string[]? Arguments = null, bool ForEveryone = false, string? Name = null);

/// <summary>Something that hears of finished downloads. Its target is a sealed <see cref="Webhook"/> or <see cref="Command"/>.</summary>
internal sealed record HookRow(Guid Id, Guid OwnerId, HookKind Kind, string Name, bool ForEveryone, string SealedTarget) : IOwnedRow;

/// <summary>One event on its way to one hook.</summary>
internal sealed record DeliveryRow
{
    public Guid Id { get; init; }

    public Guid HookId { get; init; }

    public Guid DownloadId { get; init; }

    /// <summary>The download's name.</summary>
    public required string Subject { get; init; }

    /// <summary>A <see cref="HookEvent"/> as it is sent. Emptied once it will not be sent again.</summary>
    public required string Body { get; init; }

    public DateTimeOffset CompletedAt { get; init; }

    public DeliveryState State { get; init; }

    public int Attempts { get; init; }

    /// <summary>When it is tried next, or was tried last.</summary>
    public DateTimeOffset DueAt { get; init; }

    /// <summary>The last attempt's answer, error or output.</summary>
    public string? Result { get; init; }
}

internal sealed record DeliveryView(
    Guid Id, Guid DownloadId, string Subject, DateTimeOffset CompletedAt, DeliveryState State, int Attempts, DateTimeOffset? NextAt,
    string? Result);

/// <summary>A hook. Its target is a webhook's host or a command's program; the secret is there only when it has just been made.</summary>
internal sealed record HookView(Guid Id, string Name, string Target, bool ForEveryone, IReadOnlyList<DeliveryView> Deliveries)
{
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<string>? Arguments { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Secret { get; init; }
}

internal sealed class HookTables : IEntityTypeConfiguration<HookRow>, IEntityTypeConfiguration<DeliveryRow>
{
    public void Configure(EntityTypeBuilder<HookRow> builder) => builder.ToOwnedTable("Hooks");

    public void Configure(EntityTypeBuilder<DeliveryRow> builder) =>
        builder.ToTable("Deliveries").HasOne<HookRow>().WithMany().HasForeignKey(delivery => delivery.HookId);
}
