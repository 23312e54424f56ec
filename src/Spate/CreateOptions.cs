using Spate.Metadata;

namespace Spate;

/// <summary>How to make a torrent.</summary>
public sealed record CreateOptions
{
    /// <summary>The protocol to make it for. The default, v1, is the one that every client and tracker knows.</summary>
    public TorrentVersion Version { get; init; } = TorrentVersion.V1;

    /// <summary>A power of two from 16 KiB to 512 MiB. By default, one that gives 1,000 to 2,000 pieces, up to 16 MiB.</summary>
    public int? PieceLength { get; init; }

    /// <summary>The torrent's name, if it is not to be that of its file or folder.</summary>
    public string? Name { get; init; }

    /// <summary>Trackers, each in a tier of its own. <see cref="Metainfo.WithTrackers"/> groups them otherwise.</summary>
    public IReadOnlyList<Uri> Trackers { get; init; } = [];

    /// <summary>Web servers that have the files (BEP 19).</summary>
    public IReadOnlyList<Uri> WebSeeds { get; init; } = [];

    /// <summary>Whether peers may come from its trackers only (BEP 27).</summary>
    public bool IsPrivate { get; init; }

    /// <summary>Free text for those who open the torrent.</summary>
    public string? Comment { get; init; }

    /// <summary>The tag by which a site makes its copy's hash its own.</summary>
    public string? Source { get; init; }

    /// <summary>
    /// Files and folders to leave out, as patterns with <c>*</c> and <c>?</c> that ignore case. One without <c>/</c> matches a name
    /// at any depth; one with it matches a path from the folder down; one that ends with it matches only folders.
    /// </summary>
    public IReadOnlyList<string> Exclude { get; init; } = [];

    /// <summary>Whether to leave out the date and the program's name, so that the same files always give the same bytes.</summary>
    public bool Reproducible { get; init; }
}
