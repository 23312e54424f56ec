namespace Spate.Limits;

/// <summary>Bounds on torrents, magnet links and the places that they are read from. docs/limits.md explains each.</summary>
internal static class MetadataLimits
{
    public const int MaxTorrentBytes = 64 << 20;
    public const int MaxTokens = 10_000_000;
    public const int MaxFiles = 1_000_000;
    public const int MaxFolders = 250_000;
    public const int MaxPathDepth = 100;
    public const int MaxNesting = MaxPathDepth + 8;
    public const int MaxNameBytes = 4096;
    public const int MaxDiskNameLength = 255;
    public const int MaxPieces = 1 << 22;
    public const int MaxPieceLength = 512 << 20;

    /// <summary>For the torrent's own dictionary, and for its info dictionary.</summary>
    public const int MaxKeys = 1000;

    /// <summary>Of a comment or other free text; the rest is kept but not shown.</summary>
    public const int MaxTextBytes = 1 << 20;

    /// <summary>For each of trackers, web seeds, DHT nodes, peers and keywords; later ones are dropped.</summary>
    public const int MaxAddresses = 2000;

    /// <summary>How far a torrent's list is searched for those, counting repeats, junk, and the start and end of each inner list.</summary>
    public const int MaxAddressesSearched = 10 * MaxAddresses;
    public const int MaxUrlLength = 8192;
    public const int MaxLinkLength = 1 << 20;
    public const int MaxListLength = 8 << 20;
    public const int MaxListEntries = 50_000;
    public const int MaxRedirects = 10;

    /// <summary>The most hashes in one BEP 52 answer, and the most blocks read for it unless one piece has more.</summary>
    public const int MaxHashesPerRequest = 8192;

    public static readonly TimeSpan DownloadTimeout = TimeSpan.FromMinutes(2);
}
