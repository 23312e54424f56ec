using Spate.Server.Archives;
using Spate.Server.Disk;

namespace Spate.Server.Downloads.Stages;

/// <summary>Makes the compressed zip of a download that asked for one.</summary>
internal sealed class ZipStage : IDownloadStage
{
    public DownloadState State => DownloadState.Zipping;

    public bool AppliesTo(DownloadRow row) => row.Compress;

    public async Task RunAsync(StageContext context, CancellationToken cancellationToken)
    {
        if (File.Exists(context.ArchivePath))
        {
            return;
        }

        ZipEntry[] entries =
            [.. (await context.GetFilesAsync(cancellationToken)).Select(file => ZipEntry.FromFile(file.Path, file.Location, file.Length))];
        long total = entries.Sum(entry => entry.Length);
        await DurableFile.WriteAsync(
            context.ArchivePath,
            file => CompressedZip.WriteAsync(entries, context.Row.AddedAt, file, done => context.Report(done, total), cancellationToken));
    }
}
