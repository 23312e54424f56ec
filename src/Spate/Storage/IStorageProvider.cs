using Spate.Metadata;

namespace Spate.Storage;

/// <summary>Decides where torrents' data is kept. <see cref="FileStorage"/> and <see cref="MemoryStorage"/> are built in.</summary>
public interface IStorageProvider
{
    /// <summary>Gives the storage of one torrent. It must return at once, and leave all I/O to later calls.</summary>
    /// <param name="torrent">The torrent, whose <see cref="Metainfo.Files"/> give the indexes and lengths of its files.</param>
    /// <param name="directory">The directory that the torrent was added with. A provider may make of it what it likes.</param>
    ITorrentStorage Open(Metainfo torrent, string directory);
}
