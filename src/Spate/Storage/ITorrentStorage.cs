namespace Spate.Storage;

/// <summary>
/// The data of one torrent, by file index and offset. Pieces, padding and hashes are the engine's business. Calls come from
/// several threads at once, and writes in any order. Report failures as <see cref="IOException"/> or <see cref="DiskFullException"/>.
/// </summary>
public interface ITorrentStorage : IAsyncDisposable
{
    /// <summary>Reads from a file. Bytes that were never written may read as anything, or end the read.</summary>
    /// <returns>How many bytes were read: 0 only if there is no data at that offset.</returns>
    ValueTask<int> ReadAsync(int file, long offset, Memory<byte> buffer, CancellationToken cancellationToken);

    /// <summary>Writes to a file. The data is the caller's again once the call completes.</summary>
    ValueTask WriteAsync(int file, long offset, ReadOnlyMemory<byte> data, CancellationToken cancellationToken);

    /// <summary>Completes when every write that completed before the call would survive a power cut.</summary>
    ValueTask FlushAsync(CancellationToken cancellationToken);

    /// <summary>Tells how long a file is now, with a value by which to know later whether it has changed.</summary>
    ValueTask<FileStamp> GetStampAsync(int file, CancellationToken cancellationToken);

    /// <summary>Removes all the torrent's data, and nothing else.</summary>
    ValueTask DeleteAsync(CancellationToken cancellationToken);

    /// <summary>Called before anything is fetched, so that storage that cannot be written can say so early.</summary>
    ValueTask PrepareAsync(CancellationToken cancellationToken) => default;

    /// <summary>
    /// Tells which files the user wants; until it is called, all are. Parts of the others are still written and read where they
    /// share a piece with a wanted one. Empty files are never written, so this is the time to create them.
    /// </summary>
    ValueTask SelectAsync(IReadOnlyList<bool> wanted, CancellationToken cancellationToken) => default;
}
