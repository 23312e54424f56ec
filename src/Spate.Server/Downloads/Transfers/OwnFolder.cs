using Spate.Metadata;
using Spate.Server.Disk;
using Spate.Server.Downloads.Running;
using Spate.Shared;

namespace Spate.Server.Downloads.Transfers;

/// <summary>Gives a download that shares a transfer its files in its own folder: as hard links where it can, else as copies.</summary>
internal static class OwnFolder
{
    private const int Chunk = 1 << 20;

    /// <summary>Its whole files that the transfer has lost, as when another member's importer has moved them away.</summary>
    public static (string Own, string Shared)[] LostByTransfer(Download download, Metainfo metainfo) =>
    [
        .. from file in download.Row.ChosenIn(metainfo)
           let own = new FileInfo(Path.Combine(download.Directory, file.Path))
           let shared = Path.Combine(download.Transfer.Directory, file.Path)
           where own.Exists && own.Length == file.Length && !Path.Exists(shared)
           select (own.FullName, shared),
    ];

    /// <summary>Only as links, since the transfer is closed meanwhile. What cannot be linked is fetched again.</summary>
    public static void GiveBack((string Own, string Shared)[] files)
    {
        foreach ((string own, string shared) in files)
        {
            Directory.CreateDirectory(Path.GetDirectoryName(shared)!);
            FileSystem.TryLink(own, shared);
        }
    }

    /// <summary>It can be run again, and then replaces only what differs.</summary>
    public static async Task FillAsync(Download download, Metainfo metainfo, DiskRoom room, CancellationToken cancellationToken)
    {
        var folders = new HashSet<string>();
        foreach (MetainfoFile file in download.Row.ChosenIn(metainfo))
        {
            cancellationToken.ThrowIfCancellationRequested();
            var source = new FileInfo(Path.Combine(download.Transfer.Directory, file.Path));
            var target = new FileInfo(Path.Combine(download.Directory, file.Path));
            if (!target.Exists || target.Length != source.Length || !await AreSameAsync(source, target, cancellationToken))
            {
                folders.Add(Directory.CreateDirectory(target.DirectoryName!).FullName);
                target.Delete();
                if (!FileSystem.TryLink(source.FullName, target.FullName))
                {
                    await (room.Spare(Volume.Of(target.FullName)) >= source.Length
                        ? CopyAsync(source, target.FullName, cancellationToken)
                        : throw new RefusedException(StatusCodes.Status507InsufficientStorage, "The disk has no room for a copy."));
                }
            }
        }

        folders.ToList().ForEach(DiskSync.SyncFolder);
    }

    private static FileStream Open(FileInfo file) => new(file.FullName, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);

    private static async Task<bool> AreSameAsync(FileInfo source, FileInfo target, CancellationToken cancellationToken)
    {
        await using FileStream one = Open(source), other = Open(target);
        byte[] ones = new byte[Math.Min(Chunk, source.Length)], others = new byte[ones.Length];
        for (long left = source.Length; left > 0; left -= Chunk)
        {
            int count = (int)Math.Min(left, Chunk);
            await one.ReadExactlyAsync(ones, 0, count, cancellationToken);
            await other.ReadExactlyAsync(others, 0, count, cancellationToken);
            if (!ones.AsSpan(0, count).SequenceEqual(others.AsSpan(0, count)))
            {
                return false;
            }
        }

        return true;
    }

    private static async Task CopyAsync(FileInfo source, string target, CancellationToken cancellationToken)
    {
        await using FileStream from = Open(source);
        await using var to = new FileStream(target, FileMode.CreateNew, FileAccess.Write, FileShare.None, bufferSize: 0);
        await from.CopyToAsync(to, Chunk, cancellationToken);
        DiskSync.SyncFile(to.SafeFileHandle);
    }
}
