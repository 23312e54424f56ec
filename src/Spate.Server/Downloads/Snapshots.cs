using Spate.Server.Downloads.Running;
using Spate.Server.Downloads.Transfers;
using Spate.Server.WebTracker;

namespace Spate.Server.Downloads;

internal sealed class Snapshots(Retention retention, TrackerLink tracker, TimeProvider time)
{
    public DownloadSnapshot Of(Download download)
    {
        (DownloadRow row, DownloadState state, StageWork work) = (download.Row, download.State, download.Work);
        SwarmSample swarm = download.IsInSwarm ? download.Transfer.Swarm : SwarmSample.Quiet;
        bool working = state is >= DownloadState.Downloading and < DownloadState.Done;
        long completed = row.HasAllFiles ? row.Length : Math.Min(download.CompletedBytes, row.Length);
        double progress = row.HasAllFiles ? 1 : Fraction(completed, row.Length);
        return new DownloadSnapshot
        {
            Id = row.Id,
            Name = row.Title ?? row.Name,
            State = state,
            Stage = row.Stage,
            Reason = row.Reason ?? download.Note,
            Progress = progress,
            StageProgress = row.Stage is DownloadState.Zipping or DownloadState.Uploading ? Fraction(work.Done, work.Total) : progress,
            Speed = working ? work.Speed : 0,
            SecondsLeft = working && work.Speed > 0 ? (work.Total - work.Done + work.Speed - 1) / work.Speed : null,
            Length = row.Length,
            TotalLength = row.TotalLength,
            CompletedBytes = completed,
            UploadedBytes = download.UploadedBytes,
            UploadSpeed = swarm.UploadSpeed,
            Peers = swarm.Peers,
            Seeds = swarm.Seeds,
            IsSeeding = row.IsSeeding,
            SeedingSeconds = (long)row.SeedingTime(time.GetUtcNow()).TotalSeconds,
            ShareLimits = new ShareLimits(row.SeedRatio, row.SeedMinutes),
            RateLimits = new RateLimits(row.DownloadLimit, row.UploadLimit),
            InfoHash = row.InfoHash,
            InfoHashV2 = row.InfoHashV2,
            Magnet = tracker.MagnetOf(download),
            Position = row.Position,
            Category = row.Category,
            Tags = row.Tags,
            Compress = row.Compress,
            Sequential = row.Sequential,
            Destination = row.Destination,
            HasLocalCopy = row.HasLocalCopy,
            AddedAt = row.AddedAt,
            CompletedAt = row.CompletedAt,
            ExpiresAt = retention.Expiry(row),
            NeverExpires = row.NeverExpires,
            Directory = download.Directory,
            ContentPath = row.HasMetadata ? Path.Combine(download.Directory, row.Name) : null,
            FileCount = row.FileCount,
            IsPrivate = row.IsPrivate,
        };
    }

    private static double Fraction(long part, long whole) => whole == 0 ? 0 : Math.Min(1, (double)part / whole);
}
