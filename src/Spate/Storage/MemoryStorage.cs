using System.Collections.Concurrent;
using Spate.Metadata;

namespace Spate.Storage;

/// <summary>
/// Keeps torrents in memory, whatever their directory. As with files, a torrent's data stays until the torrent is removed with
/// its data, or else as long as this object does.
/// </summary>
public sealed class MemoryStorage : IStorageProvider
{
    private readonly ConcurrentDictionary<InfoHash, Content> _torrents = new();

    /// <inheritdoc/>
    public ITorrentStorage Open(Metainfo torrent, string directory)
    {
        ArgumentNullException.ThrowIfNull(torrent);
        return _torrents.GetOrAdd(torrent.Hashes.Primary, _ => new Content(this, torrent));
    }

    private sealed class Content(MemoryStorage owner, Metainfo torrent) : ITorrentStorage
    {
        private const int PageSize = 64 * 1024;

        private readonly Lock _gate = new();
        private readonly Dictionary<(int File, long Page), byte[]> _pages = [];
        private readonly Dictionary<int, FileStamp> _stamps = [];

        // Starts anywhere, so that a resume record from another process does not match.
        private long _version = Random.Shared.NextInt64(long.MaxValue / 2);

        public ValueTask<int> ReadAsync(int file, long offset, Memory<byte> buffer, CancellationToken cancellationToken)
        {
            lock (_gate)
            {
                int length = (int)Math.Clamp(StampOf(file).Length - offset, 0, buffer.Length);
                for (Span<byte> rest = buffer.Span[..length]; !rest.IsEmpty;)
                {
                    (long page, long start) = Math.DivRem(offset, PageSize);
                    int count = Math.Min(rest.Length, PageSize - (int)start);
                    if (_pages.TryGetValue((file, page), out byte[]? bytes))
                    {
                        bytes.AsSpan((int)start, count).CopyTo(rest);
                    }
                    else
                    {
                        rest[..count].Clear();
                    }

                    rest = rest[count..];
                    offset += count;
                }

                return new ValueTask<int>(length);
            }
        }

        public ValueTask WriteAsync(int file, long offset, ReadOnlyMemory<byte> data, CancellationToken cancellationToken)
        {
            long fileLength = torrent.Layout.ExtentOf(file).Length;
            ArgumentOutOfRangeException.ThrowIfGreaterThan(offset, fileLength - data.Length);
            lock (_gate)
            {
                for (ReadOnlySpan<byte> rest = data.Span; !rest.IsEmpty;)
                {
                    (long page, long start) = Math.DivRem(offset, PageSize);
                    int count = Math.Min(rest.Length, PageSize - (int)start);
                    if (!_pages.TryGetValue((file, page), out byte[]? bytes))
                    {
                        _pages[(file, page)] = bytes = new byte[Math.Min(PageSize, fileLength - (page * PageSize))];
                    }

                    rest[..count].CopyTo(bytes.AsSpan((int)start));
                    rest = rest[count..];
                    offset += count;
                }

                _stamps[file] = new FileStamp(Math.Max(StampOf(file).Length, offset), ++_version);
            }

            return default;
        }

        public ValueTask<FileStamp> GetStampAsync(int file, CancellationToken cancellationToken)
        {
            lock (_gate)
            {
                return new ValueTask<FileStamp>(StampOf(file));
            }
        }

        public ValueTask DeleteAsync(CancellationToken cancellationToken)
        {
            owner._torrents.TryRemove(KeyValuePair.Create(torrent.Hashes.Primary, this));
            lock (_gate)
            {
                _pages.Clear();
                _stamps.Clear();
            }

            return default;
        }

        public ValueTask FlushAsync(CancellationToken cancellationToken) => default;

        public ValueTask DisposeAsync() => default;

        private FileStamp StampOf(int file) => _stamps.GetValueOrDefault(file, FileStamp.Missing);
    }
}
