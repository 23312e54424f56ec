using Spate.Metadata;

namespace Spate.Hosting;

/// <summary>Keeps two torrents of one client from writing over each other's files. Those that only read may share theirs.</summary>
internal sealed class PathClaims
{
    private readonly Lock _lock = new();
    private readonly Dictionary<string, List<TorrentSession>> _byRoot = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<TorrentSession, string> _roots = [];
    private readonly HashSet<TorrentSession> _refused = [];

    /// <summary>Gives up the torrent's earlier place, and takes one in this directory.</summary>
    /// <exception cref="IOException">Another torrent has one of its files there.</exception>
    public void Claim(TorrentSession session, string directory)
    {
        if (session.Content is not { Store.Folder: not null, Metainfo: { } metainfo })
        {
            return;
        }

        lock (_lock)
        {
            string root = Path.Join(directory, metainfo.Name);
            if (Clash(session, root, other => !(other.Options.ReadOnly && session.Options.ReadOnly)) is { } path)
            {
                _ = _roots.ContainsKey(session) || _refused.Add(session);
                throw new IOException($"Another torrent already keeps '{path}' in '{directory}'. Choose another folder for this one.");
            }

            Release(session);
            _roots[session] = root;
            _byRoot.TryAdd(root, []);
            _byRoot[root].Add(session);
        }
    }

    /// <summary>Whether any of the torrent's files is another's too, or was when it was refused, and so must be left alone.</summary>
    public bool IsShared(TorrentSession session)
    {
        lock (_lock)
        {
            return _refused.Contains(session)
                || Clash(session, Path.Join(session.Directory, session.Content!.Metainfo.Name), _ => true) is not null;
        }
    }

    public void Release(TorrentSession session)
    {
        lock (_lock)
        {
            _refused.Remove(session);
            if (_roots.Remove(session, out string? root) && _byRoot[root].Remove(session) && _byRoot[root].Count == 0)
            {
                _byRoot.Remove(root);
            }
        }
    }

    private static string? SharedPath(Metainfo one, Metainfo other) => one.IsSingleFile || other.IsSingleFile
        ? one.Name
        : one.Files.Select(file => file.Path)
            .Intersect(other.Files.Select(file => file.Path), StringComparer.OrdinalIgnoreCase)
            .FirstOrDefault();

    private string? Clash(TorrentSession session, string root, Func<TorrentSession, bool> counts) => _byRoot.GetValueOrDefault(root)
        ?.Where(other => other != session && counts(other))
        .Select(other => SharedPath(session.Content!.Metainfo, other.Content!.Metainfo))
        .FirstOrDefault(path => path is not null);
}
