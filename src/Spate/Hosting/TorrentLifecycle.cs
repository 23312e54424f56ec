using System.Diagnostics.CodeAnalysis;
using Spate.Metadata;
using Spate.Storage;

namespace Spate.Hosting;

internal enum Closing
{
    Save,
    Forget,
    DeleteData,
}

/// <summary>
/// Takes a torrent from its metadata to its removal, through pauses, checks and failures. None of it is called under the gate.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "The token source holds no timer or handle.")]
internal sealed class TorrentLifecycle(TorrentSession session)
{
    private readonly CancellationTokenSource _closed = new();
    private TimeSpan _restsUntil;
    private bool _hasMetainfoFromPeers;
    private ResumeRecord? _known;

    public bool IsPaused { get; private set; } = session.Options.Paused;

    public Exception? Error { get; private set; }

    /// <summary>Null until the torrent is being closed.</summary>
    public Task? Closure { get; private set; }

    public CancellationToken Closed => _closed.Token;

    public TorrentState State => session.Content switch
    {
        _ when Error is not null => TorrentState.Failed,
        _ when IsPaused || Closure is not null => TorrentState.Paused,
        null => TorrentState.FetchingMetadata,
        { IsChecked: false } => TorrentState.Checking,
        { IsIdle: false } => TorrentState.Downloading,
        { Inventory.Have.IsFull: true } => TorrentState.Seeding,
        _ => TorrentState.Idle,
    };

    /// <summary>Brings the swarm and discovery in line with the state.</summary>
    public void Apply()
    {
        lock (session.Gate)
        {
            bool shouldRun = !IsPaused && Error is null && Closure is null
                && !(session.Options.MetadataOnly && session.Content is not null);
            if (shouldRun && !session.Swarm.IsRunning)
            {
                session.Swarm.Start();
            }
            else if (!shouldRun && session.Swarm.IsRunning)
            {
                session.Swarm.Stop("The torrent has stopped.");
                session.Host.CancelDials();
            }

            Stir();
            session.WebSeeds.ConnectDue();
            session.Signals.Publish();
        }

        session.Presence.Reconcile();
    }

    public void Learn(Metainfo metainfo, bool isFromPeers, ResumeRecord? known = null)
    {
        lock (session.Gate)
        {
            if (session.State.Metainfo is not null || Closure is not null)
            {
                return;
            }

            (_hasMetainfoFromPeers, _known) = (isFromPeers, known);
            bool isTwin = session.Services.Torrents.Enter(session, metainfo.Hashes) != session;
            session.Swarm.Learn(metainfo);
            Error = isTwin ? new IOException($"'{metainfo.Name}' is in the client already, under its other hash.") : Error;
        }

        TakeMetadata();
    }

    /// <summary>Goes on to the data, unless piece layers that cannot be done without are still to come.</summary>
    public void TakeMetadata()
    {
        try
        {
            Metainfo metainfo = session.State.Metainfo!;
            bool needsLayers = session.Options.MetadataOnly || !metainfo.PieceHashes.HasV1;
            if (session.Content is null && Error is null && !(needsLayers && session.Swarm.Layers is not null))
            {
                Adopt(new TorrentContent(session, metainfo, _known));
            }

            Apply();
        }
        catch (Exception error)
        {
            Fail(error);
        }
    }

    public Task PauseAsync()
    {
        lock (session.Gate)
        {
            IsPaused = true;
        }

        Apply();
        return session.Content?.Disk.RestAsync() ?? Task.CompletedTask;
    }

    public void Resume() => Restart(unpause: true, distrust: false);

    public void Recheck() => Restart(unpause: false, distrust: true);

    /// <summary>Stops the torrent, and keeps its data.</summary>
    public void Fail(Exception error)
    {
        lock (session.Gate)
        {
            if (Error is not null || Closure is not null)
            {
                return;
            }

            Error = error;
            session.Signals.Raise(new ErrorEvent(error));
            session.Content?.Disk.Unload();
        }

        session.Services.Log.TorrentFailed(error, session.Torrent.Name, error.Message);
        Apply();
    }

    public async Task CloseAsync(Closing how)
    {
        var closure = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        Task? earlier;
        lock (session.Gate)
        {
            earlier = Closure;
            Closure ??= closure.Task;
        }

        try
        {
            await (earlier ?? _closed.CancelAsync()).ConfigureAwait(false);
            Apply();

            // Saving after a removal would bring the record back.
            if (session.Content is { } content && (earlier is null || how != Closing.Save))
            {
                await content.Disk.CloseAsync(how).ConfigureAwait(false);
            }
        }
        finally
        {
            await session.Presence.Farewell.ConfigureAwait(false);
            session.Services.Torrents.Remove(session);
            closure.SetResult();
        }
    }

    /// <summary>Ends a rest early.</summary>
    public void Stir() => _restsUntil = TimeSpan.Zero;

    /// <summary>A torrent that needs nothing and has no one to serve is left alone for <paramref name="rest"/>.</summary>
    public void Tick(TimeSpan now, TimeSpan rest)
    {
        // These looks are taken without the gate; a stale one only moves a tick.
        if (now < _restsUntil || !session.Swarm.IsRunning)
        {
            return;
        }

        bool isQuiet = session.State is { Peers.Count: 0, IsUploadOnly: true } && now < session.Swarm.Addresses.DueAt;
        _restsUntil = isQuiet ? now + rest : now;
        try
        {
            Beat(now, isQuiet);
        }
        catch (Exception error)
        {
            Fail(error);
        }
    }

    private void Beat(TimeSpan now, bool isQuiet)
    {
        bool hasSeededEnough;
        lock (session.Gate)
        {
            if (!isQuiet)
            {
                session.Swarm.Tick();
                session.WebSeeds.ConnectDue();
            }

            session.Content?.Disk.Tick(now);
            hasSeededEnough = HasSeededEnough();
        }

        if (hasSeededEnough)
        {
            _ = PauseAsync();
        }
    }

    private bool HasSeededEnough() =>
        session.State.Limits is { } limits and not { SeedRatio: null, SeedTime: null }
        && session.Content is { IsIdle: true, Inventory: { SelectedBytes: > 0, VerifiedBytes: > 0 } inventory } content
        && (content.Readers.Count == 0 || inventory.Have.IsFull)
        && (session.State.Uploaded.Total >= limits.SeedRatio * inventory.VerifiedBytes || session.Signals.SeedingTime >= limits.SeedTime);

    private void Adopt(TorrentContent content)
    {
        lock (session.Gate)
        {
            if (session.Content is null && Closure is null)
            {
                session.Content = content;
                session.Signals.Raise(new MetadataReceivedEvent());
                content.Disk.Load(distrust: false, keepMetainfo: _hasMetainfoFromPeers);
            }
        }
    }

    private void Restart(bool unpause, bool distrust)
    {
        lock (session.Gate)
        {
            if (Closure is not null)
            {
                return;
            }

            if (distrust || Error is not null)
            {
                session.Content?.Disk.Load(distrust, keepMetainfo: false);
            }

            (IsPaused, Error) = (IsPaused && !unpause, null);
        }

        if (session.State.Metainfo is null)
        {
            Apply();
        }
        else
        {
            TakeMetadata();
        }
    }
}
