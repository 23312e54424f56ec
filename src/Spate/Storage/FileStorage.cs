using Spate.Limits;
using Spate.Metadata;
using Spate.Storage.Files;

namespace Spate.Storage;

/// <summary>Keeps each torrent as ordinary files below its directory. This is the default storage.</summary>
public sealed class FileStorage : IStorageProvider
{
    private readonly FileStorageOptions _options;
    private readonly OpenFilePool _pool;

    /// <summary>Creates the storage, with a pool of open files that its torrents share.</summary>
    public FileStorage(FileStorageOptions? options = null)
        : this(options ?? new FileStorageOptions(), TimeProvider.System)
    {
    }

    internal FileStorage(FileStorageOptions options, TimeProvider time)
    {
        int maxOpenFiles = options.MaxOpenFiles ?? (int)Math.Clamp(Native.DescriptorLimit() / 4, 1, StorageLimits.DefaultMaxOpenFiles);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(maxOpenFiles, nameof(options.MaxOpenFiles));
        _options = options with { PartsDirectory = options.PartsDirectory is { } parts ? Folders.Normalize(parts) : null };
        _pool = new OpenFilePool(maxOpenFiles, time);
    }

    /// <inheritdoc/>
    public ITorrentStorage Open(Metainfo torrent, string directory)
    {
        ArgumentNullException.ThrowIfNull(torrent);
        return new FolderStorage(new FileMap(torrent, Folders.Normalize(directory), _options.PartsDirectory), _pool, _options.Preallocate);
    }
}
