using Spate.Limits;

namespace Spate.Discovery.Trackers;

/// <summary>Trackers that stand in for each other. A round tries them in order, and the one that answers moves to the front.</summary>
internal sealed class TrackerTier
{
    private readonly Lock _lock = new();
    private readonly TrackerHub _hub;
    private readonly TrackerContact[] _listed;
    private readonly List<TrackerContact> _order;
    private readonly Appointment _look;
    private AnnounceTiming _timing;
    private TrackerVisit? _visit;

    // The round or goodbye under way. While there is one, only it touches the contacts.
    private CancellationTokenSource? _round;
    private Task _work = Task.CompletedTask;
    private bool _reportingCompletion;
    private bool _hurried;

    public TrackerTier(TrackerHub hub, TrackerContact[] trackers)
    {
        _hub = hub;
        _listed = trackers;
        _order = [.. trackers.OrderBy(_ => hub.Random.Next())];
        _look = new Appointment(Look);
        _timing = new AnnounceTiming(hub.Random);
    }

    public IReadOnlyList<TrackerStatus> Status
    {
        get
        {
            lock (_lock)
            {
                DateTimeOffset due = _hub.Time.GetUtcNow() + Durations.Max(TimeSpan.Zero, _timing.Due - _hub.Agenda.Now);
                TrackerContact? next = _visit is null || _round is not null ? null : _order.Find(tracker => tracker.MayBeAsked);
                return [.. _listed.Select(each => each == next ? each.Status with { NextAnnounce = due } : each.Status)];
            }
        }
    }

    public void Start(TrackerVisit visit, TimeSpan delay)
    {
        lock (_lock)
        {
            _visit = visit;
            _timing = new AnnounceTiming(_hub.Random);
            _hub.Agenda.Book(_look, delay);
        }
    }

    public void Hurry(TimeSpan delay)
    {
        lock (_lock)
        {
            _hurried = _round is not null;
            if (_visit is not null && _round is null)
            {
                _timing.Hurry(_hub.Agenda.Now, _work.IsCompleted && _order[0].IsBehind(_visit.Swarm));
                _hub.Agenda.Book(_look, delay);
            }
        }
    }

    public void ReportCompletion()
    {
        lock (_lock)
        {
            if (_visit is not null && (!_work.IsCompleted || _order[0].IsOwedCompleted(_visit.Swarm)))
            {
                Hurry(TimeSpan.Zero);
            }
        }
    }

    public Task StopAsync()
    {
        lock (_lock)
        {
            if (_visit is not { } visit)
            {
                return Task.CompletedTask;
            }

            _visit = null;
            _hub.Agenda.Cancel(_look);

            // Cutting off a "completed" and sending it again would count the download twice.
            _work = LeaveAsync(visit, _work, _round, letRoundFinish: _reportingCompletion);
            _round = null;
            return _work;
        }
    }

    private void Look()
    {
        lock (_lock)
        {
            if (_visit is not { } visit || _round is not null)
            {
                return;
            }

            TimeSpan now = _hub.Agenda.Now;
            if (!_timing.IsDue(now, visit.Swarm.WantsPeers))
            {
                _hub.Agenda.Book(_look, _timing.NextLook(now, visit.Swarm.Totals.Left > 0) - now);
                return;
            }

            _hurried = false;
            _reportingCompletion = _work.IsCompleted && _order[0].IsOwedCompleted(visit.Swarm);
            _round = CancellationTokenSource.CreateLinkedTokenSource(_hub.Closing);
            _work = RunRoundAsync(visit, _work, _round);
        }
    }

    private async Task RunRoundAsync(TrackerVisit visit, Task previous, CancellationTokenSource round)
    {
        CancellationToken cancellationToken = round.Token;
        await previous.ConfigureAwait(ConfigureAwaitOptions.ForceYielding | ConfigureAwaitOptions.SuppressThrowing);
        (TrackerContact Tracker, AnnounceResponse Answer)? success;
        try
        {
            success = await FindWorkingAsync(visit, cancellationToken).ConfigureAwait(false);
        }
        catch (OperationCanceledException) when (cancellationToken.IsCancellationRequested)
        {
            return;
        }

        lock (_lock)
        {
            if (_round != round)
            {
                return;
            }

            _round = null;
            round.Dispose();
            TimeSpan now = _hub.Agenda.Now;
            if (success is var (tracker, answer))
            {
                _order.Remove(tracker);
                _order.Insert(0, tracker);
                _timing.Answered(now, answer, visit.Swarm.WantsPeers);
                if (_hurried && tracker.IsBehind(visit.Swarm))
                {
                    _timing.Hurry(now, hasNews: true);
                }
            }
            else
            {
                _timing.Failed(now);
            }

            _work = Task.CompletedTask;
            _hub.Agenda.Book(_look, _timing.NextLook(now, downloading: false) - now);
        }
    }

    private async Task<(TrackerContact, AnnounceResponse)?> FindWorkingAsync(TrackerVisit visit, CancellationToken cancellationToken)
    {
        foreach (TrackerContact tracker in _order.Where(tracker => tracker.MayBeAsked))
        {
            if (await tracker.AnnounceAsync(visit, cancellationToken).ConfigureAwait(false) is { } answer)
            {
                return (tracker, answer);
            }
        }

        return null;
    }

    private async Task LeaveAsync(TrackerVisit visit, Task previous, CancellationTokenSource? round, bool letRoundFinish)
    {
        using var patience = new CancellationTokenSource(TrackerLimits.StopWait, _hub.Time);
        using (round)
        {
            Task finishing = letRoundFinish ? previous.WaitAsync(patience.Token) : Task.CompletedTask;
            await finishing.ConfigureAwait(ConfigureAwaitOptions.ForceYielding | ConfigureAwaitOptions.SuppressThrowing);
            await (round?.CancelAsync() ?? Task.CompletedTask).ConfigureAwait(false);
            await previous.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        await Task.WhenAll(_listed.Select(tracker => tracker.LeaveAsync(visit, patience.Token))).ConfigureAwait(false);
    }
}
