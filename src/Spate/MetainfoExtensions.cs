using Spate.Metadata;
using Spate.Shared;
using Spate.Storage;

namespace Spate;

/// <summary>Writes a <see cref="Metainfo"/> to disk.</summary>
public static class MetainfoExtensions
{
    /// <summary>
    /// Saves a .torrent file so that a crash or a full disk leaves either the old content or the new. A file that is replaced keeps
    /// its permissions, and a symbolic link keeps leading to it.
    /// </summary>
    /// <exception cref="IOException">The file cannot be written.</exception>
    public static Task SaveAsync(this Metainfo torrent, string path, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(torrent);
        return FileDraft.TargetOf(path) is { } target
            ? AtomicFile.WriteAsync(target, torrent.ToBytes(), cancellationToken)
            : File.WriteAllBytesAsync(path, torrent.ToBytes(), cancellationToken);
    }
}
