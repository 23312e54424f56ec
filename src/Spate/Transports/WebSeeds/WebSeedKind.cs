namespace Spate.Transports.WebSeeds;

internal enum WebSeedKind
{
    /// <summary>An ordinary web server that has the torrent's files (BEP 19).</summary>
    Files,

    /// <summary>A script that is asked for pieces (BEP 17).</summary>
    Pieces,
}
