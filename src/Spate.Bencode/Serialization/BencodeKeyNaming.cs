namespace Spate.Bencode.Serialization;

/// <summary>How a member's name becomes its key.</summary>
public enum BencodeKeyNaming
{
    /// <summary><c>PieceLength</c>.</summary>
    Unchanged,

    /// <summary><c>piece length</c>, as in torrent files.</summary>
    SpaceLower,

    /// <summary><c>piece_length</c>, as in the DHT and peer extensions.</summary>
    SnakeCaseLower,

    /// <summary><c>piece-length</c>.</summary>
    KebabCaseLower,
}
