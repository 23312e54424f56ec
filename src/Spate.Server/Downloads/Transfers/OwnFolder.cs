using Spate.Metadata;
using Spate.Server.Disk;
using Spate.Shared;

namespace Spate.Server.Downloads.Transfers;

/// <summary>Gives a download that shares a transfer its files in its own folder: as hard links where it can, else as copies.</summary>
internal static class OwnFolder
{
    /// <summary>It can be run again, and then leaves alone what has not changed.</summary>
    public static async Task FillAsync(Download download, Metainfo metainfo, CancellationToken cancellationToken)
    {
        var folders = new HashSet<string>();
        foreach (MetainfoFile file in download.Row.ChosenIn(metainfo))
        {
            cancellationToken.ThrowIfCancellationRequested();
            var source = new FileInfo(Path.Combine(download.Transfer.Directory, file.Path));
            var target = new FileInfo(Path.Combine(download.Directory, file.Path));
            if (!target.Exists || (target.Length, target.LastWriteTimeUtc) != (source.Length, source.LastWriteTimeUtc))
            {
                folders.Add(Directory.CreateDirectory(target.DirectoryName!).FullName);
                target.Delete();
                if (!FileSystem.TryLink(source.FullName, target.FullName))
                {
                    await CopyAsync(source, target.FullName, cancellationToken);
                }
            }
        }

        folders.ToList().ForEach(DiskSync.SyncFolder);
    }

    /// <summary>The date is set last, so a copy that was cut short never passes for whole.</summary>
    private static async Task CopyAsync(FileInfo source, string target, CancellationToken cancellationToken)
    {
        await using (var from = new FileStream(source.FullName, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0))
        await using (var to = new FileStream(target, FileMode.CreateNew, FileAccess.Write, FileShare.None, bufferSize: 0))
        {
            await from.CopyToAsync(to, 1 << 20, cancellationToken);
            DiskSync.SyncFile(to.SafeFileHandle);
        }

        File.SetLastWriteTimeUtc(target, source.LastWriteTimeUtc);
    }
}
