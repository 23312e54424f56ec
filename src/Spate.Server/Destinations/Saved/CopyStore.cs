using Microsoft.EntityFrameworkCore;
using Spate.Server.Data;
using Spate.Server.Destinations.Sending;
using Spate.Server.Downloads;

namespace Spate.Server.Destinations.Saved;

/// <summary>Copies and their journals, in the database.</summary>
internal sealed class CopyStore(Database database, TimeProvider time)
{
    /// <summary>Finds or makes the copy of a download at a destination, and marks it as unfinished.</summary>
    public async Task<Guid> BeginAsync(DownloadRow download, Guid destination, CancellationToken cancellationToken)
    {
        CopyRow? copy = null;
        await database.WriteAsync(async db =>
        {
            copy = await db.Set<CopyRow>().AsNoTracking()
                .SingleOrDefaultAsync(row => row.DownloadId == download.Id && row.DestinationId == destination);
            copy = (copy is not null ? db.Update(copy with { CompletedAt = null }) : db.Add(new CopyRow
            {
                DestinationId = destination,
                DownloadId = download.Id,
                Name = download.Title ?? download.Name,
                StartedAt = time.GetUtcNow(),
            })).Entity;
        }, cancellationToken);
        return copy!.Id;
    }

    public Task CompleteAsync(Guid copy) => database.WriteAsync(
        db => db.Set<CopyRow>().Where(row => row.Id == copy)
            .ExecuteUpdateAsync(set => set.SetProperty(row => row.CompletedAt, time.GetUtcNow())),
        CancellationToken.None);

    public async Task<Journal> JournalOfAsync(Guid copy, CancellationToken cancellationToken)
    {
        await using SpateDb db = database.Open();
        return new Journal(
            await db.Set<Receipt>().AsNoTracking().Where(row => row.CopyId == copy).ToListAsync(cancellationToken),
            (receipts, areGone) => SaveAsync([.. receipts.Select(receipt => receipt with { CopyId = copy })], areGone));
    }

    private Task SaveAsync(Receipt[] receipts, bool areGone) => database.WriteAsync(async db =>
    {
        foreach (Receipt receipt in receipts)
        {
            db.Entry(receipt).State = areGone ? EntityState.Deleted
                : await HasAsync(db, receipt) ? EntityState.Modified
                : EntityState.Added;
        }
    }, CancellationToken.None);

    private static Task<bool> HasAsync(SpateDb db, Receipt receipt) => db.Set<Receipt>().AnyAsync(row =>
        row.CopyId == receipt.CopyId && row.Kind == receipt.Kind && row.Path == receipt.Path && row.Number == receipt.Number);
}
