namespace Spate.Limits;

/// <summary>Bounds on what the DHT and local discovery store, send and wait for.</summary>
internal static class DhtLimits
{
    public const int MessageBytes = 4096;
    public const int MessageDepth = 32;
    public const int TransactionIdBytes = 32;
    public const int QueriesInFlight = 4096;

    public const int RepliesPerSecondPerAddress = 5;
    public const int ReplyBytesPerSecond = 32 * 1024;

    /// <summary>How many times more is answered for senders that are not on the internet.</summary>
    public const int LocalAllowance = 100;

    /// <summary>How many seconds' worth of replies may go out at once.</summary>
    public const int ReplyBurstSeconds = 10;

    public const int SendersTracked = 8192;

    public const int StoredTorrents = 2000;
    public const int StoredPeers = 50_000;
    public const int StoredPeersPerTorrent = 500;
    public const int StoredPortsPerAddress = 4;
    public const int StoredItems = 700;
    public const int ItemBytes = 1000;
    public const int SaltBytes = 64;
    public const int TokenBytes = 64;

    public const int NodesPerReply = 16;
    public const int PeersPerReply = 200;
    public const int PeersPerLookup = 2000;
    public const int CandidatesPerLookup = 100;
    public const int QueriesPerLookup = 200;
    public const int TorrentLookups = 32;
    public const int SightingsBuffered = 1024;
    public const int StateFileBytes = 256 * 1024;

    public const int LocalMessageBytes = 1500;
    public const int HashesPerLocalMessage = 20;

    public static readonly TimeSpan QueryTimeout = TimeSpan.FromSeconds(4);
    public static readonly TimeSpan JoinTimeout = TimeSpan.FromSeconds(15);
    public static readonly TimeSpan PeerLifetime = TimeSpan.FromMinutes(45);
    public static readonly TimeSpan ItemLifetime = TimeSpan.FromHours(2);
    public static readonly TimeSpan TorrentLookupSpacing = TimeSpan.FromMilliseconds(200);
    public static readonly TimeSpan LocalMessageSpacing = TimeSpan.FromSeconds(1);
}
