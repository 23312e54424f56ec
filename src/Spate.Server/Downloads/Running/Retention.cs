using Spate.Server.Settings;

namespace Spate.Server.Downloads.Running;

/// <summary>When a finished download stops seeding, and when it is deleted.</summary>
internal sealed class Retention(SettingsService settings)
{
    /// <summary>In the past if a limit is reached; null if it does not seed, or only a ratio can stop it.</summary>
    public DateTimeOffset? SeedingEnd(DownloadRow row, long uploaded)
    {
        double? ratio = row.SeedRatio ?? settings.Current.SeedRatio;
        TimeSpan? limit = row.SeedMinutes is { } minutes ? TimeSpan.FromMinutes(minutes) : settings.Current.SeedTime;
        return row.SeedingSince is not { } since ? null
            : ratio >= 0 && uploaded >= ratio * row.Length ? DateTimeOffset.MinValue
            : limit >= TimeSpan.Zero ? since + limit - row.SeededFor
            : null;
    }

    public DateTimeOffset? Expiry(DownloadRow row) =>
        row is { Stage: DownloadState.Done, NeverExpires: false } ? row.CompletedAt + settings.Current.ExpireAfter : null;
}
