using System.Buffers.Binary;
using System.Net;
using Spate.Discovery.Dht;
using Spate.Limits;
using Spate.Metadata;
using Spate.Storage;

namespace Spate.Crawling;

/// <summary>The hashes that wait, those being fetched, and those that are done with. Safe for any thread.</summary>
internal sealed class HashQueue(int limit)
{
    private readonly Lock _lock = new();
    private readonly LinkedList<DhtSighting> _waiting = [];
    private readonly Dictionary<InfoHash, LinkedListNode<DhtSighting>> _open = [];
    private readonly RecentSet<ulong> _seen = new(CrawlerLimits.SeenHashes);
    private readonly RecentSet<ulong> _failed = new(CrawlerLimits.FailedHashes);

    public int Count
    {
        get
        {
            lock (_lock)
            {
                return _waiting.Count;
            }
        }
    }

    public bool IsFull => Count >= limit;

    /// <summary>Queues a hash unless it is known. One with a peer is likely to succeed, so it goes first and may try again.</summary>
    public void Offer(InfoHash hash, IPEndPoint? peer = null)
    {
        lock (_lock)
        {
            LinkedListNode<DhtSighting>? known = _open.GetValueOrDefault(hash);
            bool isSettled = _seen.Contains(Fingerprint(hash)) || known is { List: null };
            if (isSettled || (peer is null && (known is not null || _failed.Contains(Fingerprint(hash)) || _waiting.Count >= limit)))
            {
                return;
            }

            if ((known ?? (_waiting.Count >= limit ? _waiting.Last : null)) is { } displaced)
            {
                _waiting.Remove(displaced);
                _open.Remove(displaced.Value.InfoHash);
            }

            _open[hash] = peer is null ? _waiting.AddLast(new DhtSighting(hash, null)) : _waiting.AddFirst(new DhtSighting(hash, peer));
        }
    }

    /// <summary>The next hash, which stays open until <see cref="Close"/>; null if none waits.</summary>
    public DhtSighting? Take()
    {
        lock (_lock)
        {
            DhtSighting? next = _waiting.First?.Value;
            if (next is not null)
            {
                _waiting.RemoveFirst();
            }

            return next;
        }
    }

    /// <summary>Ends a fetch, with the torrent's hashes if it succeeded. Returns whether that torrent is new: a hybrid has two.</summary>
    public bool Close(InfoHash hash, InfoHashes? found)
    {
        lock (_lock)
        {
            _open.Remove(hash);
            if (found is not { } torrent)
            {
                _failed.Add(Fingerprint(hash));
                return false;
            }

            return torrent.Swarms.Aggregate(false, (isNew, each) => _seen.Add(Fingerprint(each)) | isNew);
        }
    }

    public void Save(BinaryWriter writer)
    {
        lock (_lock)
        {
            IEnumerable<InfoHash> fetching = _open.Where(each => each.Value.List is null).Select(each => each.Key);
            InfoHash[] open = [.. fetching, .. _waiting.Select(each => each.InfoHash)];
            writer.Write(open.Length);
            Array.ForEach(open, hash => writer.Write(hash.Span));
            ulong[] seen = [.. _seen.Items];
            writer.Write(seen.Length);
            Array.ForEach(seen, writer.Write);
        }
    }

    public void Load(BinaryReader reader)
    {
        InfoHash[] open = StateFormat.ReadList(reader, () => new InfoHash(reader.ReadBytes(InfoHash.Length)));
        lock (_lock)
        {
            Array.ForEach(StateFormat.ReadList(reader, reader.ReadUInt64), fingerprint => _seen.Add(fingerprint));
            Array.ForEach(open, hash => Offer(hash));
        }
    }

    // Eight bytes of a hash tell millions of torrents apart.
    private static ulong Fingerprint(InfoHash hash) => BinaryPrimitives.ReadUInt64LittleEndian(hash.Span);
}
