using System.Text.Json.Serialization;
using Spate.Metadata;
using Spate.Server.Downloads;
using Spate.Server.Settings;

namespace Spate.Server.QBittorrent.Replies;

/// <summary>A download as qBittorrent lists a torrent. Strict clients need every key, so what Spate lacks has a neutral value.</summary>
internal sealed record TorrentInfo
{
    private const long UnknownEta = 8_640_000;
    private const int None = -1;

    public TorrentInfo(DownloadSnapshot download, int place, ServerSettings settings, DateTimeOffset now)
    {
        (Hash, Name, MagnetUri, Priority) = (download.InfoHash, download.Name, download.Magnet, place);
        MagnetLink link = MagnetLink.Parse(download.Magnet);
        (InfohashV1, InfohashV2) = (link.Hashes.V1?.ToString() ?? "", download.InfoHashV2 ?? "");
        (Tracker, TrackersCount) = (link.Trackers is [var first, ..] ? first.OriginalString : "", link.Trackers.Count);
        (Category, Tags, SeqDl) = (download.Category ?? "", string.Join(", ", download.Tags), download.Sequential);
        (HasMetadata, State) = (download.FileCount > 0, StateOf(download));
        Private = HasMetadata ? download.IsPrivate : null;
        (SavePath, ContentPath) = (download.Directory, download.ContentPath ?? "");
        (Size, TotalSize, Progress) = (download.Length, download.TotalLength, download.Progress);
        (Completed, Uploaded, Ratio) = (download.CompletedBytes, download.UploadedBytes, download.Ratio);
        RootPath = download.FileCount > 1 ? ContentPath : "";

        bool fetching = download.State == DownloadState.Downloading;
        (Dlspeed, Upspeed) = (fetching ? download.Speed : 0, download.UploadSpeed);
        Eta = Math.Min((fetching ? download.SecondsLeft : null) ?? UnknownEta, UnknownEta);
        (DlLimit, UpLimit) = (download.RateLimits.Download ?? 0, download.RateLimits.Upload ?? 0);
        (NumSeeds, NumLeechs) = (download.Seeds, download.Peers - download.Seeds);

        (AddedOn, CompletionOn) = (download.AddedAt.ToUnixTimeSeconds(), download.CompletedAt?.ToUnixTimeSeconds() ?? None);
        SeedingTime = download.SeedingSeconds;
        LastActivity = Dlspeed + Upspeed > 0 ? now.ToUnixTimeSeconds() : Math.Max(AddedOn, CompletionOn);
        TimeActive = Math.Max(0, CompletionOn - AddedOn) + SeedingTime;

        ShareLimits limits = download.ShareLimits;
        RatioLimit = limits.Ratio < 0 ? None : limits.Ratio ?? Call.GlobalLimit;
        SeedingTimeLimit = limits.Minutes < 0 ? None : limits.Minutes ?? Call.GlobalLimit;
        MaxRatio = limits.Ratio is null ? settings.SeedRatio ?? None : RatioLimit;
        MaxSeedingTime = limits.Minutes is null ? (int?)settings.SeedTime?.TotalMinutes ?? None : SeedingTimeLimit;
    }

    public string Hash { get; }
    public string Name { get; }
    public string MagnetUri { get; }
    public string InfohashV1 { get; }
    public string InfohashV2 { get; }
    public string State { get; }
    public int Priority { get; }
    public string Category { get; }
    public string Tags { get; }
    public string Tracker { get; }
    public int TrackersCount { get; }
    public bool HasMetadata { get; }
    public bool? Private { get; }
    public bool SeqDl { get; }

    public string SavePath { get; }
    public string ContentPath { get; }
    public string RootPath { get; }

    public long Size { get; }
    public long TotalSize { get; }
    public double Progress { get; }
    public long Completed { get; }
    public long AmountLeft => Size - Completed;
    public long Downloaded => Completed;
    public long Uploaded { get; }
    public double Ratio { get; }
    public long Dlspeed { get; }
    public long Upspeed { get; }
    public long Eta { get; }
    public int NumSeeds { get; }
    public int NumLeechs { get; }
    public int NumComplete => NumSeeds;
    public int NumIncomplete => NumLeechs;
    public double Availability => NumSeeds + Progress;

    public long AddedOn { get; }
    public long CompletionOn { get; }
    public long SeenComplete => CompletionOn;
    public long LastActivity { get; }
    public long TimeActive { get; }
    public long SeedingTime { get; }

    public double RatioLimit { get; }
    public int SeedingTimeLimit { get; }
    public double MaxRatio { get; }
    public int MaxSeedingTime { get; }

    public int InactiveSeedingTimeLimit { get; } = Call.GlobalLimit;
    public int MaxInactiveSeedingTime { get; } = None;
    public string DownloadPath { get; } = "";
    public string Comment { get; } = "";
    public long DownloadedSession { get; }
    public long UploadedSession { get; }
    public long DlLimit { get; }
    public long UpLimit { get; }
    public int Reannounce { get; }
    public double Popularity { get; }
    public bool AutoTmm { get; }
    public bool ForceStart { get; }
    public bool SuperSeeding { get; }

    [JsonPropertyName("f_l_piece_prio")]
    public bool FirstAndLastPiecesFirst { get; }

    [JsonIgnore]
    public bool HasReachedShareLimit =>
        (MaxRatio >= 0 && Ratio >= MaxRatio) || (MaxSeedingTime >= 0 && SeedingTime >= 60L * MaxSeedingTime);

    /// <summary>Whether <c>torrents/info</c> lists it under this filter. An unknown filter lists everything, as in qBittorrent.</summary>
    public bool Passes(string? filter) => filter switch
    {
        "downloading" => State is "downloading" || State.EndsWith("DL", StringComparison.Ordinal),
        "seeding" => State is "uploading" or "stalledUP",
        "completed" => State is "uploading" or "stalledUP" or "stoppedUP",
        "stopped" or "paused" => State is "stoppedDL" or "stoppedUP",
        "running" or "resumed" => !Passes("stopped"),
        "active" => Dlspeed + Upspeed > 0 || State is "moving",
        "inactive" => !Passes("active"),
        "stalled" => State is "stalledDL" or "stalledUP",
        "stalled_uploading" => State is "stalledUP",
        "stalled_downloading" => State is "stalledDL",
        "checking" => false,
        "moving" => State is "moving",
        "errored" => State is "error" or "missingFiles",
        _ => true,
    };

    // Sonarr imports as soon as it sees one of the seeding states, so they wait until every stage is over.
    private static string StateOf(DownloadSnapshot download) => download.State switch
    {
        DownloadState.Queued => "queuedDL",
        DownloadState.Metadata => "metaDL",
        DownloadState.Choosing or DownloadState.Paused => "stoppedDL",
        DownloadState.Downloading => download.Speed > 0 ? "downloading" : "stalledDL",
        DownloadState.Zipping or DownloadState.Uploading => "moving",
        DownloadState.Failed => "error",
        _ when !download.HasLocalCopy => "missingFiles",
        _ when !download.IsSeeding => "stoppedUP",
        _ => download.UploadSpeed > 0 ? "uploading" : "stalledUP",
    };
}
