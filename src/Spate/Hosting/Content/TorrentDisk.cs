using System.Collections;
using Spate.Storage;

namespace Spate.Hosting;

/// <summary>
/// The slow things that are done to a torrent's storage as a whole: check, arrange, save, move, close. They run one after another.
/// </summary>
internal sealed class TorrentDisk(TorrentSession session, TorrentContent content, ResumeRecord? known) : IProgress<double>
{
    private readonly Checkpoints _checkpoints = new(session, content, known);
    private PieceCommitter? _committer;
    private Task _lastJob = Task.CompletedTask;
    private int _loads;
    private int _arrangements;
    private bool _isArrangementQueued;
    private bool _isFinishing;
    private bool _isSaveQueued;
    private bool _isProbed;

    public double CheckProgress { get; private set; }

    /// <summary>Whether storage has caught up with what is selected.</summary>
    public bool IsArranged => _arrangements == 0;

    private bool Writes => content.Cache is null && !session.Options.ReadOnly;

    private CancellationToken Closed => session.Lifecycle.Closed;

    void IProgress<double>.Report(double value) => CheckProgress = value;

    public void NoteProgress() => _checkpoints.NoteProgress();

    /// <summary>Finds out what is in storage, and starts trading. Call under the gate.</summary>
    public void Load(bool distrust, bool keepMetainfo)
    {
        (content.IsChecked, CheckProgress) = (false, 0);
        _loads++;
        _ = Enqueue(() => FailOnErrorAsync(LoadAsync(distrust)));
        if (keepMetainfo && content.Cache is null)
        {
            _checkpoints.KeepMetainfo();
        }
    }

    /// <summary>Frees what a failed torrent holds. Call under the gate.</summary>
    public void Unload() => _ = Enqueue(StopTradingAsync);

    /// <summary>Has storage follow the end of a download, and makes sure that its files are still there. Call under the gate.</summary>
    public void Finish()
    {
        _isFinishing = true;
        Arrange();
    }

    /// <summary>Has storage follow a change of selection. Call under the gate.</summary>
    public void Arrange()
    {
        if (Writes && !_isArrangementQueued)
        {
            _isArrangementQueued = true;
            _arrangements++;
            _ = Enqueue(() => FailOnErrorAsync(CatchUpAsync()));
        }

        session.Signals.Publish();
    }

    /// <summary>Call under the gate.</summary>
    public void Tick(TimeSpan now)
    {
        if (!_isSaveQueued && _checkpoints.IsDue(now))
        {
            _isSaveQueued = true;
            _ = Enqueue(async () =>
            {
                await FailOnErrorAsync(_checkpoints.TrySaveAsync(Closed)).ConfigureAwait(false);
                _isSaveQueued = false;
            });
        }
    }

    /// <summary>After a pause: takes unfinished pieces out of memory, and saves. A check that is under way is not waited for.</summary>
    public Task RestAsync() => !content.IsChecked ? Task.CompletedTask : Enqueue(async () =>
    {
        lock (session.Gate)
        {
            session.State.Downloader?.Tidy(untouchedSince: TimeSpan.MaxValue);
        }

        await DrainAsync().ConfigureAwait(false);
        await FailOnErrorAsync(_checkpoints.TrySaveAsync(Closed)).ConfigureAwait(false);
    });

    public Task SaveAsync(CancellationToken cancellationToken) =>
        WhileOpenAsync(() => _checkpoints.SaveAsync(cancellationToken), cancellationToken);

    public Task MoveAsync(string directory, CancellationToken cancellationToken) => WhileOpenAsync(async () =>
    {
        RequireOwnFiles();
        string before = session.Directory;
        session.Services.Claims.Claim(session, directory);
        try
        {
            await HoldAsync().ConfigureAwait(false);
            await content.Store.MoveAsync(directory, cancellationToken).ConfigureAwait(false);
            session.Directory = directory;
        }
        finally
        {
            EndHold();
            session.Services.Claims.Claim(session, session.Directory);
        }

        await _checkpoints.FollowMoveAsync(before).ConfigureAwait(false);
    }, cancellationToken);

    public Task RenameAsync(int file, string path, CancellationToken cancellationToken) => WhileOpenAsync(async () =>
    {
        RequireOwnFiles();
        await content.Store.RenameAsync(file, path, cancellationToken).ConfigureAwait(false);
        await _checkpoints.SaveAsync(CancellationToken.None).ConfigureAwait(false);
    }, cancellationToken);

    /// <summary>The swarm has been stopped.</summary>
    public Task CloseAsync(Closing how) => Enqueue(async () =>
    {
        try
        {
            await StopTradingAsync().ConfigureAwait(false);
            if (how == Closing.DeleteData && !session.Services.Claims.IsShared(session))
            {
                await _checkpoints.RecallNamesAsync().ConfigureAwait(false);
                await content.Store.DeleteAsync(CancellationToken.None).ConfigureAwait(false);
            }

            await (how == Closing.Save ? _checkpoints.SaveAtCloseAsync() : _checkpoints.ForgetAsync()).ConfigureAwait(false);
        }
        finally
        {
            session.Services.Claims.Release(session);
            await content.Store.DisposeAsync().ConfigureAwait(false);
        }
    });

    private Task Enqueue(Func<Task> job)
    {
        lock (session.Gate)
        {
            return _lastJob = _lastJob.ContinueWith(_ => job(), CancellationToken.None, default, TaskScheduler.Default).Unwrap();
        }
    }

    private Task WhileOpenAsync(Func<Task> job, CancellationToken cancellationToken) => Enqueue(() =>
    {
        cancellationToken.ThrowIfCancellationRequested();
        session.Signals.ThrowIfRemoved();
        return job();
    });

    private void RequireOwnFiles()
    {
        if (session.Services.Claims.IsShared(session))
        {
            throw new IOException($"The files of '{content.Metainfo.Name}' are another torrent's too, so they stay where they are.");
        }
    }

    private async Task FailOnErrorAsync(Task job)
    {
        try
        {
            await job.ConfigureAwait(false);
        }
        catch (Exception error)
        {
            session.Lifecycle.Fail(error);
        }
    }

    private Task DrainAsync() => _committer?.DrainAsync() ?? Task.CompletedTask;

    /// <summary>Writes that waited for a long move would fill the client's memory budget, and so stall every other download.</summary>
    private Task HoldAsync()
    {
        lock (session.Gate)
        {
            session.State.IsStorageHeld = true;
            session.State.Downloader?.WindDown();
        }

        return DrainAsync();
    }

    private void EndHold()
    {
        lock (session.Gate)
        {
            session.State.IsStorageHeld = false;
            session.State.Downloader?.Refill(null);
        }
    }

    private async Task StopTradingAsync()
    {
        lock (session.Gate)
        {
            if (session.State.Inventory is null)
            {
                return;
            }

            session.Swarm.Suspend();
        }

        await DrainAsync().ConfigureAwait(false);
        lock (session.Gate)
        {
            session.Swarm.End();
        }
    }

    private async Task LoadAsync(bool distrust)
    {
        BitArray have;
        bool isLatest;
        try
        {
            await StopTradingAsync().ConfigureAwait(false);
            content.Cache?.Clear();
            have = content.Cache is null ? await RestoreAsync(distrust).ConfigureAwait(false) : new BitArray(content.Metainfo.PieceCount);
        }
        finally
        {
            lock (session.Gate)
            {
                isLatest = --_loads == 0;
            }
        }

        lock (session.Gate)
        {
            for (int piece = 0; piece < have.Length; piece++)
            {
                content.Inventory.SetHave(piece, have[piece]);
            }

            if (isLatest && _loads == 0)
            {
                content.IsChecked = true;
                session.Swarm.Begin(content.Inventory, content.Readers.Windows, _committer ??= new PieceCommitter(session, content));
            }
        }

        session.Lifecycle.Apply();
    }

    private async Task<BitArray> RestoreAsync(bool distrust)
    {
        session.Services.Claims.Claim(session, session.Directory);
        await session.Services.Checks.WaitAsync(Closed).ConfigureAwait(false);
        try
        {
            _isProbed = false;
            BitArray have = await _checkpoints.RestoreAsync(distrust, this, Closed).ConfigureAwait(false);
            if (Writes)
            {
                bool[] wanted = await ApplySelectionAsync(have).ConfigureAwait(false);
                await FileBorrower.BorrowAsync(session, wanted, have, Closed).ConfigureAwait(false);
            }

            return have;
        }
        finally
        {
            session.Services.Checks.Release();
        }
    }

    private async Task CatchUpAsync()
    {
        try
        {
            BitArray? have;
            int[] required = [];
            lock (session.Gate)
            {
                if (_isFinishing && content.Inventory.RemainingBytes == 0)
                {
                    required = content.Selection.ChosenFiles();
                }

                _isArrangementQueued = _isFinishing = false;
                have = content.IsChecked ? content.Inventory.Have.ToBitArray() : null;
            }

            if (have is not null)
            {
                await ApplySelectionAsync(have).ConfigureAwait(false);
                await content.Store.RequireWholeFilesAsync(required, have, Closed).ConfigureAwait(false);
            }
        }
        catch (OperationCanceledException) when (Closed.IsCancellationRequested)
        {
            // The inventory is still true, and is about to be saved. The count stays up, as storage has not caught up.
            return;
        }
        catch (Exception error)
        {
            // Before the count falls, so that no waiter takes this for success.
            content.IsChecked = false;
            session.Lifecycle.Fail(error);
        }

        lock (session.Gate)
        {
            _arrangements--;
            session.Signals.Publish();
        }
    }

    private async Task<bool[]> ApplySelectionAsync(BitArray have)
    {
        bool[] wanted;
        lock (session.Gate)
        {
            wanted = content.Selection.WantedFiles();
        }

        if (!_isProbed && !have.HasAllSet() && wanted.Contains(true))
        {
            await content.Store.PrepareAsync(Closed).ConfigureAwait(false);
            _isProbed = true;
        }

        await content.Store.SetWantedAsync(wanted, Closed).ConfigureAwait(false);
        await content.Store.TrimAsync(have, Closed).ConfigureAwait(false);
        return wanted;
    }
}
