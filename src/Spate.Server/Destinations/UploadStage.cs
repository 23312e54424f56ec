using Spate.Server.Accounts;
using Spate.Server.Concurrency;
using Spate.Server.Destinations.Folder;
using Spate.Server.Destinations.Saved;
using Spate.Server.Destinations.Sending;
using Spate.Server.Disk;
using Spate.Server.Downloads;
using Spate.Server.Downloads.Stages;

namespace Spate.Server.Destinations;

/// <summary>Sends a download to its destination, and only then removes the local copy, if that is wanted.</summary>
internal sealed class UploadStage(
    DestinationService destinations, DestinationOpener opener, CopyStore copies, Patience patience, IServiceProvider services)
        : IDownloadStage
{
    private readonly Gates<(Guid, string)> _names = new();

    public DownloadState State => DownloadState.Uploading;

    public bool AppliesTo(DownloadRow row) => row.Destination is not null;

    public async Task CheckAsync(Caller caller, AddRequest request, CancellationToken cancellationToken)
    {
        if (!string.IsNullOrWhiteSpace(request.Destination))
        {
            await destinations.FindAsync(caller.Id, request.Destination, cancellationToken);
        }
    }

    public async Task RunAsync(StageContext context, CancellationToken cancellationToken)
    {
        // Without a local copy, a crash came between its removal and the end of this stage.
        if (context.Row.Destination is { } name && (!context.Row.HasLocalCopy || await SendAsync(context, name, cancellationToken)))
        {
            await context.RemoveLocalCopyAsync();
        }
    }

    private static async Task<IReadOnlyList<Parcel>> PackAsync(StageContext context, bool zip, CancellationToken cancellationToken)
    {
        DownloadRow row = context.Row;
        if (row.Compress && new FileInfo(context.ArchivePath) is { Exists: true } archive)
        {
            return [Parcel.FromFile(Parcel.ZipName(row.Name), archive.FullName, archive.Length)];
        }

        Parcel[] files =
            [.. (await context.GetFilesAsync(cancellationToken)).Select(file => Parcel.FromFile(file.Path, file.Location, file.Length))];
        return zip || row.Compress ? [Parcel.Zip(row.Name, files, row.AddedAt)] : files;
    }

    private static void Show(StageContext context, DeliveryProgress progress)
    {
        if (progress.Note is null)
        {
            context.Report(progress.Sent, progress.Total);
        }
        else
        {
            context.Show(new StageWork(progress.Sent, progress.Total, 0), progress.Note);
        }
    }

    /// <summary>Returns whether the local copy is to go.</summary>
    private async Task<bool> SendAsync(StageContext context, string name, CancellationToken cancellationToken)
    {
        // Asked for here, since members depend on downloads, and downloads on their stages.
        Caller owner = await services.GetRequiredService<MemberService>().FindCallerAsync(context.Row.OwnerId, cancellationToken)
            ?? throw RefusedException.NotFound("member");
        DestinationRow row = await destinations.FindAsync(owner.Id, name, cancellationToken);
        using IDestination destination = opener.Open(owner, row);
        string[] own = [context.Download.Directory, context.Download.Transfer.Directory];
        if (destination is FolderDestination folder && own.Any(directory => FileSystem.IsWithin(folder.Location, directory)))
        {
            throw new DestinationException("The destination is inside the download's own folder.");
        }

        // Torrents of one name take turns, or both could find a key free, and one would replace the other's file.
        using var held = await _names.EnterAsync((owner.Id, context.Row.Name), cancellationToken);
        IReadOnlyList<Parcel> parcels = await PackAsync(context, row.Zip, cancellationToken);
        Guid copy = await copies.BeginAsync(context.Row, row.Id, cancellationToken);
        Journal journal = await copies.JournalOfAsync(copy, cancellationToken);
        await new Delivery(destination, journal, patience, progress => Show(context, progress)).RunAsync(parcels, cancellationToken);
        await copies.CompleteAsync(copy);

        // Its owner may have thought better of it during a long upload.
        return (await destinations.FindAsync(owner.Id, $"{row.Id}", cancellationToken)).RemoveLocal;
    }
}
