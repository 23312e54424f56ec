namespace Spate.Limits;

/// <summary>Bounds on what peers, proxies, routers and web servers can make the transports do.</summary>
internal static class TransportLimits
{
    public const int ListenBacklog = 512;
    public const int MaxDatagramSize = 65_507;
    public const int DatagramBufferBytes = 4 << 20;
    public const int MaxRedirects = 8;

    public const int MaxIncomingHandshakes = 512;
    public const int MaxInitialPayload = 4096;

    public const int MaxUtpConnections = 8192;
    public const int UtpReceiveBytes = 1 << 20;
    public const int UtpSendBytes = 2 << 20;

    public const int MaxProxyReplyBytes = 16 << 10;
    public const int MaxDatagramsAwaitingRelay = 256;
    public const int MaxRouterReplyBytes = 256 << 10;
    public const int MaxWebSeedRedirectsKept = 4096;

    public const long MaxBlocklistBytes = 256L << 20;
    public const int MaxBlocklistLines = 4_000_000;
    public const int MaxFetchedBlocklistBytes = 64 << 20;
    public const int MaxBlocklistLineLength = 4096;

    public static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(15);
    public static readonly TimeSpan HandshakeTimeout = TimeSpan.FromSeconds(15);
    public static readonly TimeSpan OptionalHandshakeTimeout = TimeSpan.FromSeconds(5);
    public static readonly TimeSpan UtpOpenAndCloseTimeout = TimeSpan.FromSeconds(10);
    public static readonly TimeSpan UtpSilenceTimeout = TimeSpan.FromSeconds(40);
    public static readonly TimeSpan WebSeedSilenceTimeout = TimeSpan.FromSeconds(30);
    public static readonly TimeSpan MaxWebSeedRetryAfter = TimeSpan.FromHours(1);
    public static readonly TimeSpan RouterTimeout = TimeSpan.FromSeconds(10);
    public static readonly TimeSpan UnmapTimeout = TimeSpan.FromMilliseconds(500);
    public static readonly TimeSpan BlocklistFetchTimeout = TimeSpan.FromMinutes(5);
}
