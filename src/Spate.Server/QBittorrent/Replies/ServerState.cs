using System.Globalization;
using Spate.Server.Downloads;
using Spate.Server.Settings;

namespace Spate.Server.QBittorrent.Replies;

/// <summary>The figures of <c>transfer/info</c>, over one member's downloads.</summary>
internal record TransferInfo
{
    public TransferInfo(IReadOnlyList<DownloadSnapshot> own, DownloadTotals totals, ServerSettings settings)
    {
        (DlInfoSpeed, UpInfoSpeed) = (totals.DownloadSpeed, totals.UploadSpeed);
        (DlInfoData, UpInfoData) = (own.Sum(download => download.CompletedBytes), own.Sum(download => download.UploadedBytes));
        (DlRateLimit, UpRateLimit) = (settings.DownloadLimit ?? 0, settings.UploadLimit ?? 0);
    }

    public long DlInfoSpeed { get; }
    public long UpInfoSpeed { get; }
    public long DlInfoData { get; }
    public long UpInfoData { get; }
    public long DlRateLimit { get; }
    public long UpRateLimit { get; }
    public int DhtNodes { get; }
    public string ConnectionStatus { get; } = "connected";
}

/// <summary>What <c>sync/maindata</c> adds to them. The ratios are strings there.</summary>
internal sealed record ServerState : TransferInfo
{
    public ServerState(IReadOnlyList<DownloadSnapshot> own, DownloadTotals totals, ServerSettings settings)
        : base(own, totals, settings) => (FreeSpaceOnDisk, TotalPeerConnections) = (totals.FreeBytes, own.Sum(download => download.Peers));

    public long AlltimeDl => DlInfoData;
    public long AlltimeUl => UpInfoData;
    public string GlobalRatio => (DlInfoData == 0 ? 0 : (double)UpInfoData / DlInfoData).ToString("F2", CultureInfo.InvariantCulture);
    public long FreeSpaceOnDisk { get; }
    public int TotalPeerConnections { get; }
    public bool Queueing { get; } = true;
    public int RefreshInterval { get; } = 1500;

    public long TotalWastedSession { get; }
    public long TotalBuffersSize { get; }
    public long TotalQueuedSize { get; }
    public int QueuedIoJobs { get; }
    public int AverageTimeQueue { get; }
    public bool UseAltSpeedLimits { get; }
    public bool UseSubcategories { get; }
    public string ReadCacheHits { get; } = "0";
    public string ReadCacheOverload { get; } = "0";
    public string WriteCacheOverload { get; } = "0";
}
