namespace Spate.Limits;

/// <summary>Bounds on what peers, proxies, routers and web servers can make the transports do.</summary>
internal static class TransportLimits
{
    public const int ListenBacklog = 512;
    public const int MaxDatagramSize = 65_507;
    public const int DatagramBufferBytes = 4 << 20;
    public const int MaxRedirects = 8;

    public const long MaxBlocklistBytes = 256L << 20;
    public const int MaxBlocklistRanges = 4_000_000;
    public const int MaxBlocklistLineLength = 4096;

    public static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(15);
    public static readonly TimeSpan BlocklistFetchTimeout = TimeSpan.FromMinutes(5);
}
