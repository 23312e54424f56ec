using Spate.Server.Disk;
using Spate.Server.Settings;

namespace Spate.Server.Downloads.Running;

/// <summary>How much room downloads need, and how much they may have.</summary>
internal sealed class DiskRoom(SettingsService settings)
{
    /// <summary>What some downloads have still to write. Those that share a transfer write its files once.</summary>
    public static long NeededBy(IEnumerable<Download> downloads) => downloads
        .GroupBy(download => download.Transfer)
        .Sum(sharing => sharing.Max(FilesToCome) + sharing.Sum(ZipToCome));

    public long Spare(Volume volume) => volume.Free - (settings.Current.MinFreeSpace ?? Math.Min(volume.Size / 100, 1L << 30));

    private static long FilesToCome(Download download) =>
        download.Row.HasAllFiles ? 0 : Math.Max(0, download.Row.Length - download.CompletedBytes);

    private static long ZipToCome(Download download) =>
        download.Row is { Compress: true, Stage: <= DownloadState.Zipping } row ? row.Length : 0;
}
