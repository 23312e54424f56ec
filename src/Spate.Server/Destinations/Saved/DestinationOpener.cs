using Microsoft.EntityFrameworkCore;
using Spate.Server.Accounts;
using Spate.Server.Concurrency;
using Spate.Server.Data;
using Spate.Server.Destinations.Folder;
using Spate.Server.Destinations.Gofile;
using Spate.Server.Destinations.S3;
using Spate.Server.Destinations.Sending;
using Spate.Server.Disk;
using Spate.Server.Downloads.Adding;
using Spate.Server.Security;
using Spate.Server.Settings;

namespace Spate.Server.Destinations.Saved;

/// <summary>Opens a saved destination with the rights that its owner has now, whatever they were when it was saved.</summary>
internal sealed class DestinationOpener(
    Database database, Vault vault, AddressPolicy addresses, SettingsService settings, Patience patience)
{
    private readonly Gates<Guid> _makingGuests = new();

    public IDestination Open(Caller owner, DestinationRow row)
    {
        var line = new Line(addresses.NetworkFor(owner), patience);
        return row.Settings.Kind switch
        {
            DestinationKind.S3 => new S3Destination(row.Settings, row.Unseal(vault), line),
            DestinationKind.Gofile =>
                new GofileDestination(row.Settings, row.Unseal(vault).Token, (create, stop) => GuestOfAsync(row.Id, create, stop), line),
            _ => OpenFolder(owner, row.Settings.Folder),
        };
    }

    /// <summary>Refuses early what would be refused at each use.</summary>
    public async Task CheckAsync(Caller owner, DestinationSettings place, CancellationToken cancellationToken)
    {
        if (place.Kind == DestinationKind.Folder)
        {
            OpenFolder(owner, place.Folder).Dispose();
        }
        else if (place.Endpoint is { } endpoint && !owner.IsAdmin)
        {
            try
            {
                var url = new Uri(endpoint);
                await addresses.NetworkFor(owner).ResolveAsync(url.IdnHost, url.Port, cancellationToken);
            }
            catch (IOException error)
            {
                throw RefusedException.Invalid(error.Message);
            }
        }
    }

    private FolderDestination OpenFolder(Caller owner, string? path)
    {
        if (owner.IsAdmin && Path.IsPathFullyQualified(path ?? ""))
        {
            return new FolderDestination(Path.GetFullPath(path!));
        }

        string shared = settings.Current.MemberFolder ?? throw (owner.IsAdmin
            ? RefusedException.Invalid("Give the folder's full path.")
            : RefusedException.Forbidden("Sending to a folder needs an admin to set member-folder."));
        string home = Path.Combine(shared, SavePaths.HomeOf(owner));
        string full = Path.GetFullPath(path ?? ".", home);
        return FileSystem.StaysInside(Path.GetRelativePath(home, full))
            ? new FolderDestination(shared, Path.GetRelativePath(shared, full))
            : throw RefusedException.Forbidden("The folder must be inside your own.");
    }

    /// <summary>One guest account for a destination, saved before anything is sent to it.</summary>
    private async Task<string> GuestOfAsync(Guid id, Func<Task<string>> create, CancellationToken cancellationToken)
    {
        using var held = await _makingGuests.EnterAsync(id, cancellationToken);
        DestinationRow row = await ReadAsync();
        if (row.Credentials is null)
        {
            var guest = new DestinationCredentials { Token = await create() };
            string? locked = DestinationRow.Seal(vault, row.OwnerId, guest.CheckedFor(DestinationKind.Gofile));
            await database.WriteAsync(
                db => db.Set<DestinationRow>().Where(other => other.Id == id && other.Credentials == null)
                    .ExecuteUpdateAsync(set => set.SetProperty(other => other.Credentials, locked)),
                CancellationToken.None);
            row = await ReadAsync();
        }

        return row.Unseal(vault).Token ?? throw new DestinationException("Gofile gave no token for a guest account.");

        async Task<DestinationRow> ReadAsync()
        {
            await using SpateDb db = database.Open();
            return await db.FindAsync<DestinationRow>([id], CancellationToken.None) ?? throw RefusedException.NotFound("destination");
        }
    }
}
