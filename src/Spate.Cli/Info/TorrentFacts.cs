using Spate.Metadata;

namespace Spate.Cli.Info;

/// <summary>What a resolved source tells: always as much as a magnet link does, and the rest if it is a whole torrent.</summary>
internal sealed class TorrentFacts(TorrentSource source)
{
    public Metainfo? Torrent => source.Metainfo;

    public MagnetLink Link { get; } = source.Magnet ?? source.Metainfo!.ToMagnetLink();

    public string Version => Link.Hashes.V2 is null ? "v1" : Link.Hashes.V1 is null ? "v2" : "hybrid";

    public IReadOnlyList<Uri> WebSeeds => Torrent is { HttpSeeds.Count: > 0 } ? [.. Link.WebSeeds.Union(Torrent.HttpSeeds)] : Link.WebSeeds;
}
