using System.Collections.Concurrent;
using System.Security.Cryptography;
using Spate.Metadata;

namespace Spate.Transports.Encryption;

/// <summary>The client's torrents, by the hash of their hash, which is how an encrypted handshake names one.</summary>
internal sealed class TorrentAliases
{
    private readonly ConcurrentDictionary<InfoHash, InfoHash> _torrents = new();

    public static byte[] Of(InfoHash torrent) => SHA1.HashData([.. "req2"u8, .. torrent.Span]);

    public void Add(InfoHash torrent) => _torrents[new InfoHash(Of(torrent))] = torrent;

    public void Remove(InfoHash torrent) => _torrents.TryRemove(new InfoHash(Of(torrent)), out _);

    public bool TryFind(ReadOnlySpan<byte> alias, out InfoHash torrent) => _torrents.TryGetValue(new InfoHash(alias), out torrent);
}
