namespace Spate.WebRtc;

/// <summary>Bounds on what WebSocket trackers and WebRTC peers can cost us. docs/limits.md states them.</summary>
internal static class WebRtcLimits
{
    public const int TrackerMessageBytes = 256 * 1024;
    public const int TrackerMessageDepth = 8;
    public const int TrackerQueue = 32;
    public const int DescriptionLength = 16 * 1024;
    public const int OffersPerAnnounce = 10;
    public const int UnansweredOffers = 1000;

    /// <summary>Connections being set up. Each may hold a thread for its DTLS handshake.</summary>
    public const int Connecting = 128;

    public const int LocalAddressesPerFamily = 4;
    public const int StunServers = 4;
    public const int ListedCandidates = 16;

    /// <summary>Listed candidates and those that a peer's checks reveal.</summary>
    public const int Paths = 32;

    public const int ChecksPerPath = 10;
    public const int DatagramBytes = 2048;
    public const int HandshakeDatagrams = 64;
    public const int ReceiveWindow = 1024 * 1024;

    /// <summary>Chunks sent and not acknowledged, and how far ahead of a gap a received one may lie.</summary>
    public const int ChunksInFlight = 2048;

    public const int UnsentBytes = 128 * 1024;
    public const int Retransmissions = 10;

    public const int TrackerClients = 500;
    public const int TrackerClientsPerAddress = 64;
    public const int SwarmsPerTrackerClient = 64;
    public const int TrackerClientMessagesPerMinute = 600;

    public static readonly TimeSpan OfferLifetime = TimeSpan.FromSeconds(50);
    public static readonly TimeSpan GatherTimeout = TimeSpan.FromSeconds(1.5);
    public static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(30);
    public static readonly TimeSpan Silence = TimeSpan.FromSeconds(30);
    public static readonly TimeSpan Linger = TimeSpan.FromSeconds(3);
    public static readonly TimeSpan TrackerTimeout = TimeSpan.FromSeconds(30);
    public static readonly TimeSpan FirstReconnect = TimeSpan.FromSeconds(1);
    public static readonly TimeSpan LongestReconnect = TimeSpan.FromMinutes(5);
    public static readonly TimeSpan TrackerClientSilence = TimeSpan.FromMinutes(5);
}
