using System.Runtime.CompilerServices;
using Spate.Server.Concurrency;

namespace Spate.Server.Downloads;

/// <summary>Tells each person's watchers about that person's downloads.</summary>
internal sealed class ChangeFeed(Snapshots snapshots)
{
    // Beyond this many waiting changes, a watcher that has fallen behind keeps only each download's latest.
    private const int Backlog = 1000;

    private readonly Lock _lock = new();
    private readonly Dictionary<Guid, List<Watcher>> _watchers = [];

    public void Publish(Download download, ChangeType type = ChangeType.Changed)
    {
        download.Changed.Raise();
        lock (_lock)
        {
            if (_watchers.GetValueOrDefault(download.Row.OwnerId) is [_, ..] watchers
                && (type == ChangeType.Removed || download.Row.Removal is null))
            {
                var change = new DownloadChange(type, download.Id, snapshots.Of(download));
                watchers.ForEach(watcher => watcher.Add(change));
            }
        }
    }

    public IAsyncEnumerable<DownloadChange> WatchAsync(Guid owner, CancellationToken cancellationToken)
    {
        var watcher = new Watcher();
        lock (_lock)
        {
            _watchers.TryAdd(owner, []);
            _watchers[owner].Add(_watchers[owner].Count < ServerLimits.WatchersPerMember
                ? watcher
                : throw new RefusedException(StatusCodes.Status429TooManyRequests, "You have too many pages and sockets open."));
        }

        // Registered here, since a watcher that is never enumerated must go too.
        return ReadAsync(owner, watcher, cancellationToken.Register(() => Leave(owner, watcher)), cancellationToken);
    }

    private async IAsyncEnumerable<DownloadChange> ReadAsync(
        Guid owner, Watcher watcher, CancellationTokenRegistration leaving, [EnumeratorCancellation] CancellationToken cancellationToken)
    {
        try
        {
            while (true)
            {
                Task next = watcher.Arrived.Next;
                DownloadChange[] changes;
                lock (_lock)
                {
                    changes = watcher.TakeAll();
                }

                foreach (DownloadChange change in changes)
                {
                    yield return change;
                }

                await next.WaitAsync(cancellationToken);
            }
        }
        finally
        {
            leaving.Unregister();
            Leave(owner, watcher);
        }
    }

    private void Leave(Guid owner, Watcher watcher)
    {
        lock (_lock)
        {
            _watchers[owner].Remove(watcher);
        }
    }

    private sealed class Watcher
    {
        private readonly List<DownloadChange> _waiting = [];
        private readonly Dictionary<Guid, int> _latest = [];

        public Signal Arrived { get; } = new();

        public void Add(DownloadChange change)
        {
            if (_latest.TryGetValue(change.Id, out int index) && _waiting[index] is var old
                && (_waiting.Count >= Backlog || (old.Type == change.Type && old.Download.State == change.Download.State)))
            {
                _waiting[index] = old.Type == ChangeType.Added && change.Type == ChangeType.Changed
                    ? change with { Type = old.Type }
                    : change;
                return;
            }

            _latest[change.Id] = _waiting.Count;
            _waiting.Add(change);
            Arrived.Raise();
        }

        public DownloadChange[] TakeAll()
        {
            DownloadChange[] changes = [.. _waiting];
            _waiting.Clear();
            _latest.Clear();
            return changes;
        }
    }
}
