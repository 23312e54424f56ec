using Microsoft.EntityFrameworkCore;
using Spate.Server.Accounts;
using Spate.Server.Data;
using Spate.Server.Destinations.Sending;
using Spate.Server.Downloads;
using Spate.Server.Security;

namespace Spate.Server.Destinations.Saved;

/// <summary>Each person's destinations. Credentials go in, and never come out.</summary>
internal sealed class DestinationService(Database database, Vault vault, DestinationOpener opener, DownloadRegistry registry)
{
    public async Task<IReadOnlyList<DestinationView>> ListAsync(Caller caller, CancellationToken cancellationToken = default) =>
        [.. (await RowsAsync(caller.Id, cancellationToken)).OrderBy(row => row.Name, StringComparer.OrdinalIgnoreCase)
            .Select(row => row.ToView())];

    public async Task<DestinationRow> FindAsync(Guid owner, string nameOrId, CancellationToken cancellationToken) =>
        (await RowsAsync(owner, cancellationToken)).Find(row => row.IsCalled(nameOrId)) ?? throw RefusedException.NotFound("destination");

    public async Task<DestinationView> AddAsync(Caller caller, DestinationRequest request, CancellationToken cancellationToken = default)
    {
        DestinationRow row = await CheckAsync(caller, request, null, cancellationToken);
        await database.WriteAsync(async db =>
        {
            db.Add((await OthersAsync(db, row)).Count < DestinationLimits.PerMember
                ? row
                : throw RefusedException.Conflict($"You have {DestinationLimits.PerMember} destinations. Remove one first."));
        }, cancellationToken);
        return row.ToView();
    }

    public async Task<DestinationView> UpdateAsync(
        Caller caller, Guid id, DestinationRequest request, CancellationToken cancellationToken = default)
    {
        DestinationRow old = await FindAsync(caller.Id, $"{id}", cancellationToken);
        DestinationRow row = await CheckAsync(caller, request, old, cancellationToken);
        await database.WriteAsync(async db =>
        {
            await OthersAsync(db, row);
            if (!row.IsCalled(old.Name))
            {
                RequireUnused(old);
            }

            if (PlaceOf(row) != PlaceOf(old)
                && (Users(old).Any(user => user.State == DownloadState.Uploading) || await HoldsFilesAsync(db, id)))
            {
                throw RefusedException.Conflict("Files have been sent there, so its place cannot change. Add another destination.");
            }

            // A guest's token may have been stored meanwhile.
            db.Update(row).Property(saved => saved.Credentials).IsModified = row.Credentials != old.Credentials;
        }, cancellationToken);
        return row.ToView();
    }

    /// <summary>Forgets a destination and the record of what it holds. The files stay there.</summary>
    public async Task RemoveAsync(Caller caller, Guid id, CancellationToken cancellationToken = default)
    {
        RequireUnused(await FindAsync(caller.Id, $"{id}", cancellationToken));
        await database.DeleteAsync<DestinationRow>("destination", row => row.Id == id, cancellationToken);
    }

    public async Task<TestResult> TestAsync(Caller caller, Guid id, CancellationToken cancellationToken = default)
    {
        using IDestination destination = opener.Open(caller, await FindAsync(caller.Id, $"{id}", cancellationToken));
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        deadline.CancelAfter(DestinationLimits.TestTimeout);
        try
        {
            return new TestResult(true, await Task.Run(() => destination.TestAsync(deadline.Token)).WaitAsync(deadline.Token));
        }
        catch (DestinationException error)
        {
            return new TestResult(false, error.Message);
        }
        catch (OperationCanceledException) when (!cancellationToken.IsCancellationRequested)
        {
            return new TestResult(false, $"No answer came within {DestinationLimits.TestTimeout.TotalSeconds} seconds.");
        }
    }

    /// <summary>What receipts are relative to. Gofile's ids hold wherever the root folder is.</summary>
    private static DestinationSettings PlaceOf(DestinationRow row) =>
        row.Settings with { Region = null, Folder = row.Settings.Kind == DestinationKind.Folder ? row.Settings.Folder : null };

    private static Task<bool> HoldsFilesAsync(SpateDb db, Guid id) =>
        db.Set<CopyRow>().AnyAsync(copy => copy.DestinationId == id && db.Set<Receipt>().Any(receipt => receipt.CopyId == copy.Id));

    private static async Task<List<DestinationRow>> OthersAsync(SpateDb db, DestinationRow row)
    {
        List<DestinationRow> others =
            await db.Set<DestinationRow>().AsNoTracking().Where(other => other.OwnerId == row.OwnerId && other.Id != row.Id).ToListAsync();
        return others.Any(other => other.IsCalled(row.Name))
            ? throw RefusedException.Conflict($"You have a destination called '{row.Name}' already.")
            : others;
    }

    private IEnumerable<Download> Users(DestinationRow row) =>
        registry.Of(row.OwnerId).Where(download => download.Row.Stage != DownloadState.Done && row.IsCalled(download.Row.Destination));

    private void RequireUnused(DestinationRow row)
    {
        if (Users(row).FirstOrDefault() is { } user)
        {
            throw RefusedException.Conflict($"'{user.Row.Title ?? user.Row.Name}' is still to be sent there.");
        }
    }

    private async Task<List<DestinationRow>> RowsAsync(Guid owner, CancellationToken cancellationToken)
    {
        await using SpateDb db = database.Open();
        return await db.Set<DestinationRow>().AsNoTracking().Where(row => row.OwnerId == owner).ToListAsync(cancellationToken);
    }

    private async Task<DestinationRow> CheckAsync(Caller caller, DestinationRequest request, DestinationRow? old, CancellationToken stop)
    {
        try
        {
            string name = Labels.Clean(request.Name, "name") ?? throw RefusedException.Invalid("Give the destination a name.");
            DestinationSettings settings = request.Settings?.Checked()
                ?? throw RefusedException.Invalid("Give the destination's settings.");
            await opener.CheckAsync(caller, settings, stop);
            return new DestinationRow
            {
                Id = old?.Id ?? Guid.CreateVersion7(),
                OwnerId = caller.Id,
                Name = name,
                Settings = settings,
                Zip = request.Zip,
                RemoveLocal = request.RemoveLocal,
                Credentials = CredentialsFor(caller, settings, request.Credentials ?? new(), old),
            };
        }
        catch (FormatException error)
        {
            throw RefusedException.Invalid(error.Message);
        }
    }

    /// <summary>Stored credentials never follow to another server: that would be a way to read them.</summary>
    private string? CredentialsFor(Caller caller, DestinationSettings settings, DestinationCredentials given, DestinationRow? old) =>
        old?.Credentials is null || old.Settings.Kind != settings.Kind || !given.Values.All(string.IsNullOrWhiteSpace)
            ? DestinationRow.Seal(vault, caller.Id, given.CheckedFor(settings.Kind))
            : old.Settings.Endpoint == settings.Endpoint ? old.Credentials
            : throw RefusedException.Invalid("Enter the credentials again for the new endpoint.");
}
