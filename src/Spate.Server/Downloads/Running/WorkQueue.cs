using Spate.Server.Disk;
using Spate.Server.Settings;
using Spate.Shared;

namespace Spate.Server.Downloads.Running;

/// <summary>Lets downloads through to the workers: in their order, fairly among people, and only when the disk has room.</summary>
internal sealed class WorkQueue : IDisposable
{
    private const string NoWorker = "Waiting for another download to finish.";
    private static readonly TimeSpan DiskInterval = TimeSpan.FromSeconds(2);

    private readonly Lock _lock = new();
    private readonly Dictionary<Download, TaskCompletionSource> _waiting = [];
    private readonly HashSet<Download> _admitted = [];
    private readonly HashSet<Download> _stalled = [];
    private readonly SettingsService _settings;
    private readonly DiskRoom _room;
    private readonly ChangeFeed _feed;
    private readonly ITimer _diskTimer;
    private bool _isOpen;

    public WorkQueue(SettingsService settings, DiskRoom room, ChangeFeed feed, TimeProvider time)
    {
        (_settings, _room, _feed) = (settings, room, feed);
        _diskTimer = time.CreateTimer(_ => Review(), null, Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
        settings.Changed += Review;
    }

    /// <summary>Closed while a start fills it, so that the order holds, and while a stop empties it.</summary>
    public void SetOpen(bool isOpen) => Change(() => _isOpen = isOpen);

    /// <summary>Completes when it is the download's turn. <see cref="Leave"/> must follow, whether or not that came.</summary>
    public Task JoinAsync(Download download)
    {
        var turn = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        Change(() => _waiting[download] = turn);
        return turn.Task;
    }

    public void Leave(Download download) => Change(() =>
    {
        _waiting.Remove(download);
        _admitted.Remove(download);
        _stalled.Remove(download);
        (download.IsAdmitted, download.Note) = (false, null);
    });

    /// <summary>One that gets no data keeps trying, but holds no worker.</summary>
    public void SetStalled(Download download, bool isStalled) =>
        Change(() => _ = isStalled ? _stalled.Add(download) : _stalled.Remove(download));

    public void Review() => Change(() => { });

    public void Dispose() => _diskTimer.Dispose();

    /// <summary>One whose files are all there, by an upload or someone else's download, has nothing to wait for.</summary>
    private static bool NeedsWorker(Download download) =>
        download.Row is { Compress: true } or { Destination: not null } || DiskRoom.NeededBy([download]) > 0;

    private void Change(Action change)
    {
        lock (_lock)
        {
            change();
            if (_isOpen && _waiting.Count > 0)
            {
                AdmitAll();
            }
        }
    }

    private void AdmitAll()
    {
        var volumes = new Dictionary<string, Volume>();
        List<Download> line = [.. _waiting.Keys.Where(NeedsWorker)];
        _waiting.Keys.Except(line).ToList().ForEach(Admit);

        bool waitsForDisk = false;
        while (line.Count > 0 && _admitted.Except(_stalled).Where(NeedsWorker).ToList() is var busy
            && busy.Count < _settings.Current.ActiveDownloads)
        {
            Download next =
                line.MinBy(download => (busy.Count(other => other.Row.OwnerId == download.Row.OwnerId), download.Row.Position))!;
            line.Remove(next);
            if (LackOfRoom(next, VolumeOf) is { } reason)
            {
                waitsForDisk = true;
                Explain(next, reason);
            }
            else
            {
                Admit(next);
            }
        }

        line.ForEach(download => Explain(download, NoWorker));
        _diskTimer.Change(waitsForDisk ? DiskInterval : Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);

        Volume VolumeOf(Download download)
        {
            string parent = Path.GetDirectoryName(download.Transfer.Directory)!;
            return volumes.GetValueOrDefault(parent) ?? (volumes[parent] = Volume.Of(parent));
        }
    }

    private string? LackOfRoom(Download download, Func<Download, Volume> volumeOf)
    {
        Volume volume = volumeOf(download);
        Download[] neighbours = [.. _admitted.Where(other => volumeOf(other).Name == volume.Name)];
        long promised = DiskRoom.NeededBy(neighbours);
        long needed = DiskRoom.NeededBy([download, .. neighbours]) - promised;
        long spare = Math.Max(0, _room.Spare(volume) - promised);
        return needed <= spare
            ? null
            : $"Waiting for disk space on '{volume.Name}': it needs {ByteSize.Format(needed)}, and {ByteSize.Format(spare)} is free.";
    }

    private void Admit(Download download)
    {
        _waiting.Remove(download, out TaskCompletionSource? turn);
        _admitted.Add(download);
        (download.IsAdmitted, download.Note) = (true, null);
        _feed.Publish(download);
        turn!.SetResult();
    }

    private void Explain(Download download, string note)
    {
        if (download.Note != note)
        {
            download.Note = note;
            _feed.Publish(download);
        }
    }
}
