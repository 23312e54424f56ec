using System.Buffers;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Caching.Memory;
using Spate.Bencode;
using Spate.Metadata;
using Spate.Server.Data;

namespace Spate.Server.Downloads;

/// <summary>Reads downloads' metadata, and keeps what was read lately.</summary>
internal sealed class StoredTorrents(Database database) : IDisposable
{
    private const long CachedBytes = 128 << 20;

    private readonly MemoryCache _cache = new(new MemoryCacheOptions { SizeLimit = CachedBytes });

    /// <summary>A copy with the link's trackers and web seeds. The original's may hold someone else's passkey.</summary>
    public static Metainfo CopyFor(DownloadRow row, Metainfo original)
    {
        using BencodeDocument document = BencodeDocument.Parse(original.ToBytes(), new BencodeReaderOptions { MaxDepth = 1024 });
        var bytes = new ArrayBufferWriter<byte>();
        bytes.Write("d"u8);
        foreach (BencodeProperty entry in document.RootElement.EnumerateDictionary())
        {
            if (entry.Name is "codepage" or "encoding" or "info" or "piece layers")
            {
                bytes.Write(System.Text.Encoding.ASCII.GetBytes($"{entry.Name.Length}:{entry.Name}"));
                bytes.Write(entry.Value.RawBytes);
            }
        }

        bytes.Write("e"u8);
        MagnetLink link = MagnetLink.Parse(row.Magnet);
        return Metainfo.Parse(bytes.WrittenMemory).WithTrackers(link.Trackers.Select(url => new[] { url })).WithWebSeeds(link.WebSeeds);
    }

    public async Task<Metainfo> GetAsync(Download download, CancellationToken cancellationToken) =>
        _cache.Get<Metainfo>(download.Id) ?? Remember(download, await ReadAsync(download, cancellationToken));

    /// <summary>Reads it from the database and does not keep it.</summary>
    public async Task<Metainfo> ReadAsync(Download download, CancellationToken cancellationToken)
    {
        Guid id = download.Id;
        await using SpateDb db = database.Open();
        byte[]? bytes =
            await db.Set<TorrentRow>().Where(row => row.DownloadId == id).Select(row => row.Bytes).SingleOrDefaultAsync(cancellationToken);
        return Metainfo.Parse(bytes ?? throw RefusedException.Conflict("The torrent's metadata has not arrived yet."));
    }

    public Metainfo Remember(Download download, Metainfo torrent) => _cache.Set(
        download.Id, torrent,
        new MemoryCacheEntryOptions { Size = torrent.InfoBytes.Length, SlidingExpiration = TimeSpan.FromMinutes(10) });

    public void Dispose() => _cache.Dispose();
}
