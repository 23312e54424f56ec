using Spate.Metadata;

namespace Spate.Hosting;

/// <summary>A client's torrents, by each of their hashes.</summary>
internal sealed class TorrentRegistry
{
    private readonly Lock _lock = new();
    private readonly Dictionary<InfoHash, TorrentSession> _byHash = [];
    private readonly List<TorrentSession> _sessions = [];
    private TorrentSession[]? _snapshot;
    private bool _isSealed;

    public TorrentSession[] All
    {
        get
        {
            lock (_lock)
            {
                return _snapshot ??= [.. _sessions];
            }
        }
    }

    public TorrentSession? Find(InfoHash hash)
    {
        lock (_lock)
        {
            return _byHash.GetValueOrDefault(hash);
        }
    }

    /// <summary>
    /// Adds a session, or a hash that it has newly learned. If a hash is another session's, returns that one and adds nothing.
    /// </summary>
    public TorrentSession Enter(TorrentSession session, InfoHashes hashes)
    {
        lock (_lock)
        {
            ObjectDisposedException.ThrowIf(_isSealed, typeof(TorrentClient));
            TorrentSession[] known = [.. hashes.Swarms.Select(_byHash.GetValueOrDefault).OfType<TorrentSession>()];
            if (Array.Find(known, other => other != session) is { } holder)
            {
                return holder;
            }

            if (known.Length == 0)
            {
                _sessions.Add(session);
                _snapshot = null;
            }

            foreach (InfoHash hash in hashes.Swarms)
            {
                _byHash[hash] = session;
                session.Services.Gateway.Register(hash);
            }

            return session;
        }
    }

    public void Remove(TorrentSession session)
    {
        lock (_lock)
        {
            _sessions.Remove(session);
            _snapshot = null;
            foreach (InfoHash hash in session.State.Hashes.Swarms.Where(hash => _byHash.GetValueOrDefault(hash) == session))
            {
                _byHash.Remove(hash);
                session.Services.Gateway.Unregister(hash);
            }
        }
    }

    /// <summary>Refuses all further torrents, and returns those that there are.</summary>
    public TorrentSession[] Seal()
    {
        lock (_lock)
        {
            _isSealed = true;
            return All;
        }
    }
}
