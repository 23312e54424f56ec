using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;
using Spate.Server.Accounts;
using Spate.Server.Data;

namespace Spate.Server.Automation;

/// <summary>A row that belongs to one member, and goes when they go.</summary>
internal interface IOwnedRow
{
    Guid Id { get; }

    Guid OwnerId { get; }
}

internal static class OwnedRows
{
    public static void ToOwnedTable<T>(this EntityTypeBuilder<T> builder, string name)
        where T : class, IOwnedRow => builder.ToTable(name).HasOne<User>().WithMany().HasForeignKey(nameof(IOwnedRow.OwnerId));

    /// <summary>Oldest first.</summary>
    public static async Task<List<T>> ListOwnAsync<T>(this Database database, Caller caller, CancellationToken cancellationToken)
        where T : class, IOwnedRow
    {
        await using SpateDb db = database.Open();
        return await db.Set<T>().AsNoTracking().Where(row => row.OwnerId == caller.Id).OrderBy(row => row.Id)
            .ToListAsync(cancellationToken);
    }

    public static async Task<T> GetOwnAsync<T>(
        this Database database, Caller caller, Guid id, string what, CancellationToken cancellationToken)
        where T : class, IOwnedRow
    {
        await using SpateDb db = database.Open();
        return await db.Set<T>().AsNoTracking().SingleOrDefaultAsync(row => row.Id == id && row.OwnerId == caller.Id, cancellationToken)
            ?? throw RefusedException.NotFound(what);
    }

    public static Task AddOwnAsync<T>(this Database database, T row, int most, string plural, CancellationToken cancellationToken)
        where T : class, IOwnedRow => database.WriteAsync(async db =>
            db.Add(await db.Set<T>().CountAsync(other => other.OwnerId == row.OwnerId, cancellationToken) < most
                ? row
                : throw RefusedException.Conflict($"You have {most} {plural}. Remove one first.")), cancellationToken);
}
