using Spate.Server.Destinations.Sending;
using Spate.Server.Disk;
using Spate.Shared;

namespace Spate.Server.Destinations.Folder;

/// <summary>Hard links where it can, else copies and renames. Below its root, it follows no symbolic link.</summary>
/// <param name="root">It must exist: where a share is not mounted, making it would fill the wrong disk.</param>
/// <param name="inside">The folder under the root that takes the files, which is made when needed.</param>
internal sealed class FolderDestination(string root, string inside = "") : IDestination
{
    public int FilesAtOnce => 1;

    public string Location => Path.Combine(root, inside);

    public Task<string> TestAsync(CancellationToken cancellationToken) => GuardAsync(() =>
    {
        File.Create(Locate(DraftName(), create: true), 1, FileOptions.DeleteOnClose).Dispose();
        return Task.FromResult("The folder takes files.");
    });

    public Task<Receipt> SendAsync(Parcel parcel, Delivery delivery, Meter meter, CancellationToken cancellationToken) =>
        GuardAsync(async () =>
        {
            Receipt file = await FindOrPlaceAsync(parcel, delivery.Journal, meter, cancellationToken);
            return file with { Tag = DateOf(new FileInfo(Locate(file.Id))) };
        });

    public Task<bool> HoldsAsync(Receipt file, CancellationToken cancellationToken) => GuardAsync(async () =>
        new FileInfo(Locate(file.Id)) is var there && IsPlain(there, file.Length)
        && await Md5.OfAsync(there.OpenRead(), null, cancellationToken) == file.Md5);

    public string? LinkTo(Receipt receipt) => null;

    /// <summary>Deletes the files that it put there, unless they have changed since, and the folders that this leaves empty.</summary>
    public Task DeleteAsync(IReadOnlyList<Receipt> receipts, CancellationToken cancellationToken) => GuardAsync(async () =>
    {
        foreach (Receipt receipt in receipts)
        {
            var file = new FileInfo(Locate(receipt.Id));
            if (receipt.Kind == ReceiptKind.Draft ? file.Exists : await IsUnchangedAsync(file, receipt, cancellationToken))
            {
                file.Delete();
            }

            DirectoryInfo folder = file.Directory!;
            for (int depth = receipt.Id.Count('/'); depth > 0 && folder.Exists && !folder.EnumerateFileSystemInfos().Any(); depth--)
            {
                folder.Delete();
                folder = folder.Parent!;
            }
        }

        return true;
    });

    public void Dispose()
    {
    }

    private static string DraftName() => $".spate-{Guid.NewGuid():N}.part";

    private static string DateOf(FileInfo file) => file.LastWriteTimeUtc.ToString("O");

    private static bool IsPlain(FileInfo file, long length) => file is { Exists: true, LinkTarget: null } && file.Length == length;

    /// <summary>A full or missing disk here must not be taken for the disk that the download is on.</summary>
    private static async Task<T> GuardAsync<T>(Func<Task<T>> work)
    {
        try
        {
            return await work();
        }
        catch (Exception error) when (error is (IOException and not DestinationException) or UnauthorizedAccessException)
        {
            throw new DestinationException($"The destination's folder failed: {error.Message}");
        }
    }

    /// <summary>The date spares reading it. A hard link has no checksum, so one with another date counts as changed.</summary>
    private async Task<bool> IsUnchangedAsync(FileInfo file, Receipt receipt, CancellationToken cancellationToken) =>
        IsPlain(file, receipt.Length)
        && (DateOf(file) == receipt.Tag || (receipt.Md5 is not null && await HoldsAsync(receipt, cancellationToken)));

    private async Task<Receipt> FindOrPlaceAsync(Parcel parcel, Journal journal, Meter meter, CancellationToken cancellationToken)
    {
        await DeleteAsync(journal.Of(ReceiptKind.Draft, parcel.Path), cancellationToken);
        string? own = null;
        foreach (string name in parcel.Names())
        {
            var target = new FileInfo(Locate(name, create: true));
            var file = new Receipt(ReceiptKind.File, parcel.Path, name) { Length = parcel.Length };
            if (!Path.Exists(target.FullName) && target.LinkTarget is null)
            {
                file = file with { Md5 = await PlaceAsync(parcel, target.FullName, journal, meter, cancellationToken) };
                DiskSync.SyncFolder(target.DirectoryName!);
                return file;
            }

            if (IsPlain(target, parcel.Length))
            {
                file = parcel.Location is { } source && FileSystem.Real(source) == FileSystem.Real(target.FullName)
                    ? throw new DestinationException("The destination is the folder that the download is in.")
                    : file with { Md5 = own ??= await Md5.OfAsync(parcel.Open(), meter, cancellationToken) };
                if (await HoldsAsync(file, cancellationToken))
                {
                    return file;
                }
            }
        }

        throw parcel.NoFreeName();
    }

    /// <summary>Returns the MD5 of a copy, and null for a link, which needs none: it is the same file.</summary>
    private async Task<string?> PlaceAsync(Parcel parcel, string target, Journal journal, Meter meter, CancellationToken cancellationToken)
    {
        await using Stream content = parcel.Open();
        if (parcel.Location is { } source && FileSystem.TryLink(FileSystem.Real(source), target))
        {
            return null;
        }

        string name = parcel.Path[..(parcel.Path.LastIndexOf('/') + 1)] + DraftName();
        Receipt draft = await journal.PutAsync(new Receipt(ReceiptKind.Draft, parcel.Path, name) { Length = parcel.Length });
        string location = Locate(name);
        try
        {
            using var md5 = new Md5();
            await using (var copy = new FileStream(location, FileMode.CreateNew, FileAccess.Write, FileShare.None, bufferSize: 0))
            {
                await md5.Watch(content, meter).CopyToAsync(copy, Md5.BufferBytes, cancellationToken);
                DiskSync.SyncFile(copy.SafeFileHandle);
            }

            if (!await HoldsAsync(draft with { Md5 = md5.Hex }, cancellationToken))
            {
                throw DestinationException.Damaged(parcel.Path);
            }

            File.Move(location, target, overwrite: false);
            return md5.Hex;
        }
        finally
        {
            File.Delete(location);
        }
    }

    /// <summary>Where a path of the destination's is on the disk. With <paramref name="create"/>, the folders above it exist.</summary>
    private string Locate(string path, bool create = false)
    {
        string folder = Directory.Exists(root) ? root : throw new DestinationException($"The folder {root} does not exist. Is it mounted?");
        string[] names = Path.Combine(inside, path).Split(['/', Path.DirectorySeparatorChar], StringSplitOptions.RemoveEmptyEntries);
        foreach (string name in names[..^1])
        {
            var next = new DirectoryInfo(Path.Combine(folder, name));
            if (next.LinkTarget is not null)
            {
                throw new DestinationException($"'{name}' in the destination is a symbolic link, which could lead anywhere.");
            }

            if (create && !next.Exists)
            {
                next.Create();
                DiskSync.SyncFolder(folder);
            }

            folder = next.FullName;
        }

        return Path.Combine(folder, names[^1]);
    }
}
