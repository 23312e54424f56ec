using Microsoft.EntityFrameworkCore;
using Spate.Server.Accounts;
using Spate.Server.Concurrency;
using Spate.Server.Data;
using Spate.Server.Destinations.Sending;
using Spate.Server.Downloads;

namespace Spate.Server.Destinations.Saved;

/// <summary>
/// What has been sent: its tree, its links and its deletion. The tree comes from receipts, since not every service lists.
/// </summary>
internal sealed class CopyService(
    Database database, CopyStore store, DestinationService destinations, DestinationOpener opener, DownloadRegistry registry)
{
    public async Task<CopyPage<CopyView>> ListAsync(
        Caller caller, Guid? download = null, int offset = 0, int limit = 100, CancellationToken cancellationToken = default)
    {
        CheckPage(offset, limit);
        await using SpateDb db = database.Open();
        IQueryable<CopyView> copies =
            from copy in db.Set<CopyRow>()
            join destination in db.Set<DestinationRow>() on copy.DestinationId equals destination.Id
            where destination.OwnerId == caller.Id && (download == null || copy.DownloadId == download)
            orderby copy.StartedAt descending
            select new CopyView(
                copy.Id,
                copy.DownloadId,
                copy.Name,
                destination.Name,
                db.Set<Receipt>().Count(file => file.CopyId == copy.Id && file.Kind == ReceiptKind.File),
                db.Set<Receipt>().Where(file => file.CopyId == copy.Id && file.Kind == ReceiptKind.File).Sum(file => file.Length),
                copy.StartedAt,
                copy.CompletedAt);
        return new(await copies.Skip(offset).Take(limit).ToListAsync(cancellationToken), await copies.CountAsync(cancellationToken));
    }

    /// <summary>What one folder of a copy holds, folders first. Links that expire are signed anew.</summary>
    public async Task<CopyPage<CopyEntry>> BrowseAsync(
        Caller caller, Guid id, string? folder = null, int offset = 0, int limit = 100, CancellationToken cancellationToken = default)
    {
        CheckPage(offset, limit);
        (_, DestinationRow row) = await FindAsync(caller, id, cancellationToken);
        Journal journal = await store.JournalOfAsync(id, cancellationToken);
        string prefix = folder?.Trim('/') is { Length: > 0 } path ? path + "/" : "";
        ILookup<string?, Receipt> files = journal.All()
            .Where(file => file.Kind == ReceiptKind.File && file.Path.StartsWith(prefix, StringComparison.Ordinal))
            .OrderBy(file => file.Path, StringComparer.OrdinalIgnoreCase)
            .ToLookup(file => file.Path.IndexOf('/', prefix.Length) is >= 0 and int end ? file.Path[..end] : null);
        (CopyEntry Entry, Receipt? Receipt)[] entries =
        [
            .. files.Where(group => group.Key is not null).Select(group =>
                (new CopyEntry(group.Key!, true, group.Sum(file => file.Length), null, null),
                    journal.Find(ReceiptKind.Folder, group.Key!))),
            .. files[null].Select(file => (new CopyEntry(file.Path, false, file.Length, file.Md5, null), file)),
        ];

        // A folder has no links, and its tree stays readable when it may no longer be written to.
        using IDestination? destination = row.Settings.Kind == DestinationKind.Folder ? null : opener.Open(caller, row);
        return new(
            [.. entries.Skip(offset).Take(limit)
                .Select(item => item.Entry with { Link = item.Receipt is { } sent ? destination?.LinkTo(sent) : null })],
            entries.Length);
    }

    /// <summary>
    /// Deletes a copy, or one file or folder of it, at its destination. With <paramref name="keepFiles"/>, only forgets it.
    /// </summary>
    public async Task DeleteAsync(
        Caller caller, Guid id, string? path = null, bool keepFiles = false, CancellationToken cancellationToken = default)
    {
        (CopyRow copy, DestinationRow row) = await FindAsync(caller, id, cancellationToken);

        // While this is held, nobody starts an upload that would count on these files and then remove its own.
        Download? download = registry.Of(caller.Id).FirstOrDefault(own => own.Id == copy.DownloadId);
        using Gate.Holder held = await (download?.Commands ?? new Gate()).EnterAsync(cancellationToken);
        if (download?.Row is { Halt: null, Stage: not DownloadState.Done } running && row.IsCalled(running.Destination))
        {
            throw RefusedException.Conflict("It is still being sent. Pause the download first.");
        }

        Journal journal = await store.JournalOfAsync(id, cancellationToken);
        ILookup<bool, Receipt> isMeant = journal.All().ToLookup(receipt =>
            path is null || (receipt.Path + "/").StartsWith(path.Trim('/') + "/", StringComparison.Ordinal) && receipt.Path is not "");
        if (path is not null && !isMeant[true].Any())
        {
            throw RefusedException.NotFound("file");
        }

        bool isAll = isMeant[false].All(receipt => receipt.Kind == ReceiptKind.Folder);
        Receipt[] receipts = [.. isAll ? journal.All() : isMeant[true]];
        if (!keepFiles && receipts.Length > 0)
        {
            HashSet<string> shared = await FilesOfOtherCopiesAsync(copy, cancellationToken);
            Receipt[] unshared = [.. receipts.Where(receipt => receipt.Kind != ReceiptKind.File || !shared.Contains(receipt.Id))];
            await DeleteThereAsync(caller, row, unshared, cancellationToken);
        }

        await (isAll
            ? database.DeleteAsync<CopyRow>("copy", other => other.Id == id, CancellationToken.None)
            : journal.DropAsync(receipts));
    }

    private static void CheckPage(int offset, int limit)
    {
        if (offset < 0 || limit is < 1 or > ServerLimits.PageSize)
        {
            throw RefusedException.Invalid($"The offset cannot be negative, and the limit is from 1 to {ServerLimits.PageSize}.");
        }
    }

    /// <summary>A file that was there already counts as sent, so several copies can rest on it. It goes with the last of them.</summary>
    private async Task<HashSet<string>> FilesOfOtherCopiesAsync(CopyRow copy, CancellationToken cancellationToken)
    {
        await using SpateDb db = database.Open();
        IQueryable<string> files =
            from other in db.Set<CopyRow>()
            join receipt in db.Set<Receipt>() on other.Id equals receipt.CopyId
            where other.DestinationId == copy.DestinationId && other.Id != copy.Id && receipt.Kind == ReceiptKind.File
            select receipt.Id;
        return await files.ToHashSetAsync(cancellationToken);
    }

    private async Task DeleteThereAsync(Caller caller, DestinationRow row, Receipt[] receipts, CancellationToken cancellationToken)
    {
        using IDestination destination = opener.Open(caller, row);
        try
        {
            await Task.Run(() => Patience.Brief.RetryAsync(DeleteAsync, null, cancellationToken), cancellationToken);
        }
        catch (DestinationException error)
        {
            throw new RefusedException(StatusCodes.Status502BadGateway, error.Message);
        }

        async Task<bool> DeleteAsync(CancellationToken stop)
        {
            await destination.DeleteAsync(receipts, stop);
            return true;
        }
    }

    private async Task<(CopyRow, DestinationRow)> FindAsync(Caller caller, Guid id, CancellationToken cancellationToken)
    {
        await using SpateDb db = database.Open();
        CopyRow copy = await db.Set<CopyRow>().AsNoTracking().SingleOrDefaultAsync(
            row => row.Id == id && db.Set<DestinationRow>().Any(place => place.Id == row.DestinationId && place.OwnerId == caller.Id),
            cancellationToken) ?? throw RefusedException.NotFound("copy");
        return (copy, await destinations.FindAsync(caller.Id, $"{copy.DestinationId}", cancellationToken));
    }
}
