namespace Spate.Storage;

/// <summary>Settings of a <see cref="FileStorage"/>.</summary>
public sealed record FileStorageOptions
{
    /// <summary>The most files open at once, over all torrents. By default 256, but at most a quarter of the process's limit.</summary>
    public int? MaxOpenFiles { get; init; }

    /// <summary>Whether a new file's whole space is reserved when it is selected. By default, files are sparse.</summary>
    public bool Preallocate { get; init; }

    /// <summary>
    /// Where to keep the parts of unselected files that share a piece with selected ones. By default they go into a hidden folder
    /// in the torrent's directory.
    /// </summary>
    public string? PartsDirectory { get; init; }
}
