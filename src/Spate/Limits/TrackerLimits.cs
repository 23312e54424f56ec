namespace Spate.Limits;

/// <summary>Bounds on what trackers can cost us, and on what we can cost them.</summary>
internal static class TrackerLimits
{
    public const int TrackersPerTorrent = 1000;
    public const int ReplyBytes = 1024 * 1024;
    public const int PeersWanted = 200;
    public const int PeersPerReply = 2000;

    /// <summary>Peers listed by host name, each of which costs a lookup.</summary>
    public const int NamedPeersPerReply = 8;

    public const int MessageLength = 300;
    public const int TrackerIdBytes = 256;

    /// <summary>Path and query bytes in a UDP announce, so that it stays one packet.</summary>
    public const int UdpUrlBytes = 1020;

    public const int HashesPerScrape = 50;
    public const int RequestsPerHost = 8;
    public const int Requests = 128;

    /// <summary>Torrents that may begin announcing at once. The rest follow one by one.</summary>
    public const int StartBurst = 100;

    public static readonly TimeSpan DownloadStartSpacing = TimeSpan.FromMilliseconds(10);
    public static readonly TimeSpan SeedStartSpacing = TimeSpan.FromMilliseconds(50);
    public static readonly TimeSpan RequestTimeout = TimeSpan.FromSeconds(30);
    public static readonly TimeSpan StopWait = TimeSpan.FromSeconds(2);
    public static readonly TimeSpan ShortestInterval = TimeSpan.FromSeconds(30);
    public static readonly TimeSpan LongestInterval = TimeSpan.FromHours(24);
    public static readonly TimeSpan FirstRetry = TimeSpan.FromSeconds(15);
    public static readonly TimeSpan LongestRetry = TimeSpan.FromHours(1);
}
