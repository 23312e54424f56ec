namespace Spate.Metadata;

/// <summary>Which generation of the BitTorrent protocol a torrent is made for.</summary>
public enum TorrentVersion
{
    /// <summary>SHA-1 over pieces that run across files (BEP 3).</summary>
    V1,

    /// <summary>A SHA-256 merkle tree for each file (BEP 52).</summary>
    V2,

    /// <summary>Both at once, over the same data.</summary>
    Hybrid,
}
