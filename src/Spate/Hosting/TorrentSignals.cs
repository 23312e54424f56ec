using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;
using System.Threading.Channels;
using Spate.Limits;

namespace Spate.Hosting;

/// <summary>Tells watchers and waiters what a torrent does. They are only woken here, and run elsewhere.</summary>
internal sealed class TorrentSignals(TorrentSession session)
{
    private readonly List<Channel<TorrentEvent>> _watchers = [];
    private TaskCompletionSource? _changed;
    private TorrentState? _state;
    private bool _wasIdle;
    private bool _wasComplete;
    private TimeSpan _seededBefore;
    private TimeSpan? _seedingSince;

    public bool IsWatched => _watchers.Count > 0;

    public TimeSpan SeedingTime
    {
        get => _seededBefore + (session.State.Now - _seedingSince ?? TimeSpan.Zero);
        set => _seededBefore = value;
    }

    /// <summary>Call under the gate.</summary>
    public void Raise(TorrentEvent change)
    {
        foreach (Channel<TorrentEvent> watcher in _watchers)
        {
            watcher.Writer.TryWrite(change);
        }
    }

    /// <summary>Call under the gate, after anything that may have changed the torrent's state.</summary>
    public void Publish()
    {
        TorrentState state = session.Lifecycle.State;
        if (state != _state)
        {
            _seededBefore = SeedingTime;
            _seedingSince = state is TorrentState.Idle or TorrentState.Seeding ? session.State.Now : null;
            _state = state;
            Raise(new StateChangedEvent(state));
        }

        bool isIdle = session.Content is { IsIdle: true };
        bool isComplete = isIdle && session.Content!.Inventory.Have.IsFull;
        if (isIdle && (!_wasIdle || isComplete != _wasComplete))
        {
            Raise(new SelectionCompletedEvent());
        }

        if (isComplete && !_wasComplete)
        {
            Raise(new TorrentCompletedEvent());
        }

        (_wasIdle, _wasComplete) = (isIdle, isComplete);
        if (session.Lifecycle.Closure is not null)
        {
            _watchers.ForEach(watcher => watcher.Writer.TryComplete());
        }

        session.Content?.Readers.WakeAll();
        _changed?.SetResult();
        _changed = null;
    }

    public IAsyncEnumerable<TorrentEvent> Watch(CancellationToken cancellationToken)
    {
        var watcher = Channel.CreateBounded<TorrentEvent>(
            new BoundedChannelOptions(SwarmLimits.WatchedEvents) { FullMode = BoundedChannelFullMode.DropOldest });
        lock (session.Gate)
        {
            _watchers.Add(watcher);
            if (session.Lifecycle.Closure is not null)
            {
                watcher.Writer.Complete();
            }
        }

        return ReadAsync(watcher, cancellationToken);
    }

    /// <summary>The condition is tested under the gate, after each <see cref="Publish"/>.</summary>
    public async Task WaitUntilAsync(Func<bool> condition, CancellationToken cancellationToken)
    {
        while (true)
        {
            Task changed;
            lock (session.Gate)
            {
                if (condition())
                {
                    return;
                }

                ThrowIfRemoved();
                if (session.Lifecycle.Error is { } error)
                {
                    ExceptionDispatchInfo.Throw(error);
                }

                changed = (_changed ??= new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously)).Task;
            }

            await changed.WaitAsync(cancellationToken).ConfigureAwait(false);
        }
    }

    public void ThrowIfRemoved()
    {
        if (session.Lifecycle.Closure is not null)
        {
            throw new IOException($"'{session.Torrent.Name}' is no longer in its client.");
        }
    }

    private async IAsyncEnumerable<TorrentEvent> ReadAsync(
        Channel<TorrentEvent> watcher, [EnumeratorCancellation] CancellationToken cancellationToken)
    {
        try
        {
            await foreach (TorrentEvent change in watcher.Reader.ReadAllAsync(cancellationToken).ConfigureAwait(false))
            {
                yield return change;
            }
        }
        finally
        {
            lock (session.Gate)
            {
                _watchers.Remove(watcher);
            }
        }
    }
}
