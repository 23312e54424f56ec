using System.Buffers;
using System.Collections.Concurrent;
using Microsoft.Win32.SafeHandles;
using Spate.Metadata;
using Spate.Server.Accounts;
using Spate.Server.Disk;
using Spate.Server.Downloads.Running;
using Spate.Server.Hosting;
using Spate.Shared;

namespace Spate.Server.Downloads.Adding;

/// <summary>Makes a torrent of a caller's own files.</summary>
internal sealed class UploadIntake(DownloadIntake intake, Quotas quotas, DiskRoom room, DataFolder folder)
{
    private const int Chunk = 1 << 20;

    // Uploads that run side by side draw on one quota.
    private readonly ConcurrentDictionary<Guid, long> _arriving = new();

    public async Task<(Download Download, bool IsNew)> SeedAsync(Caller caller, SeedRequest request, CancellationToken cancellationToken)
    {
        Uri[] trackers = [.. (request.Trackers ?? []).Select(TrackerEditor.Parse)];
        string staging = Path.Combine(folder.Uploads, $"{Guid.NewGuid():N}");
        long? allowance = await quotas.LimitOfAsync(caller.Id, cancellationToken) is { } limit ? limit - quotas.UsedBy(caller.Id) : null;
        long received = 0, assured = 0;
        try
        {
            string content = await ReceiveAsync(request, staging, Count, cancellationToken);
            Metainfo metainfo = await TorrentCreator.CreateAsync(content, new CreateOptions(), null, cancellationToken);
            metainfo = metainfo.WithTrackers(trackers.Select(url => new[] { url }));
            var seedForGood = new AddRequest { ShareLimits = new ShareLimits(-1, -1) };
            return await intake.AddAsync(
                caller, seedForGood, TorrentSource.From(metainfo), target =>
                    Move(metainfo, Path.GetDirectoryName(content)!, target), cancellationToken);
        }
        catch (Exception error) when (error is InvalidTorrentException or ArgumentException or PathTooLongException)
        {
            throw RefusedException.Invalid(error.Message);
        }
        catch (IOException error) when (Volume.IsFull(error))
        {
            throw NoRoom();
        }
        finally
        {
            _arriving.AddOrUpdate(caller.Id, 0, (_, all) => all - received);
            Folders.Delete(staging);
        }

        void Count(int bytes)
        {
            received += bytes;
            if (_arriving.AddOrUpdate(caller.Id, bytes, (_, all) => all + bytes) > allowance)
            {
                throw RefusedException.Forbidden("These files are more than is left of your quota.");
            }

            // Asking the disk takes longer than writing a small file.
            if (received > assured)
            {
                long spare = room.Spare(Volume.Of(staging));
                assured = spare >= bytes ? received + Math.Min(spare - bytes, Chunk - 1) : throw NoRoom();
            }
        }
    }

    private static RefusedException NoRoom() => new(StatusCodes.Status507InsufficientStorage, "The disk has no room for these files.");

    /// <summary>Writes the files down, and gives the one file or folder that holds them all.</summary>
    private static async Task<string> ReceiveAsync(
        SeedRequest request, string staging, Action<int> count, CancellationToken cancellationToken)
    {
        string root = Directory.CreateDirectory(Path.Combine(staging, "files", "all")).FullName;
        var isFolder = new Dictionary<string, (string Spelling, bool IsFolder)>(StringComparer.OrdinalIgnoreCase);
        int files = 0;
        await foreach (UploadedFile file in request.Files.WithCancellation(cancellationToken))
        {
            if (++files > ServerLimits.UploadedFiles)
            {
                throw RefusedException.Invalid($"A torrent is made of at most {ServerLimits.UploadedFiles} files here.");
            }

            string path = Path.Combine(root, Claim(file.Path, isFolder));
            Directory.CreateDirectory(Path.GetDirectoryName(path)!);
            await WriteAsync(file.Content, path, count, cancellationToken);
        }

        // Only now, so that an upload that is refused has not waited for the disk.
        foreach (string path in Directory.EnumerateFiles(root, "*", SearchOption.AllDirectories))
        {
            cancellationToken.ThrowIfCancellationRequested();
            using SafeFileHandle written = File.OpenHandle(path, access: FileAccess.Write);
            DiskSync.SyncFile(written);
        }

        string[] top = Directory.GetFileSystemEntries(root);
        if (top.Length <= 1)
        {
            return top is [string only] ? only : throw RefusedException.Invalid("There is no file to seed.");
        }

        string named = Path.Combine(
            Directory.CreateDirectory(Path.Combine(staging, "named")).FullName,
            FileNames.MakeSafe(Labels.Clean(request.Name, "name") ?? "Files"));
        Directory.Move(root, named);
        return named;
    }

    /// <summary>A path that the torrent's own clean-up will leave as it is.</summary>
    private static string Claim(string given, Dictionary<string, (string Spelling, bool IsFolder)> taken)
    {
        string[] names = [.. given.Split(['/', '\\'], StringSplitOptions.RemoveEmptyEntries).Where(name => name is not ("." or ".."))];
        string path = names.Length == 0 ? throw RefusedException.Invalid("A file's name is empty.")
            : given.Length > ServerLimits.SavePathLength ? throw RefusedException.TooLong("A file's path", ServerLimits.SavePathLength)
            : "";
        for (int i = 0; i < names.Length; i++)
        {
            path = Path.Combine(path, FileNames.MakeSafe(names[i].Normalize()));
            bool isFolder = i < names.Length - 1;
            if (!taken.TryAdd(path, (path, isFolder)))
            {
                path = isFolder && taken[path].IsFolder
                    ? taken[path].Spelling
                    : throw RefusedException.Invalid($"Two files are named '{path}'.");
            }
        }

        return path;
    }

    private static async Task WriteAsync(Stream content, string path, Action<int> count, CancellationToken cancellationToken)
    {
        await using var file = new FileStream(path, FileMode.CreateNew, FileAccess.Write, FileShare.None, bufferSize: 0);
        using IMemoryOwner<byte> buffer = MemoryPool<byte>.Shared.Rent(Chunk);
        while (await content.ReadAtLeastAsync(buffer.Memory, Chunk, throwOnEndOfStream: false, cancellationToken) is > 0 and int read)
        {
            count(read);
            await file.WriteAsync(buffer.Memory[..read], cancellationToken);
        }
    }

    private static void Move(Metainfo metainfo, string from, string to)
    {
        foreach (MetainfoFile file in metainfo.Files)
        {
            string target = Path.Combine(to, file.Path);
            Directory.CreateDirectory(Path.GetDirectoryName(target)!);
            File.Move(Path.Combine(from, file.Path), target, overwrite: true);
        }
    }
}
