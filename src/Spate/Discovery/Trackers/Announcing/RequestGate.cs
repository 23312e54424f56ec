using Spate.Limits;

namespace Spate.Discovery.Trackers;

/// <summary>Bounds the requests under way, overall and for each host, so that one dead tracker cannot hold up the rest.</summary>
internal sealed class RequestGate
{
    private readonly Lock _lock = new();
    private readonly Dictionary<string, Lane> _hosts = [];
    private readonly Lane _all = new(TrackerLimits.Requests);

    /// <summary>Runs the request when there is room. An urgent one goes ahead of those that are not.</summary>
    public async Task<T> RunAsync<T>(string host, bool urgent, Func<Task<T>> request, CancellationToken cancellationToken)
    {
        Lane? lane;
        Turn? overall = null;
        Turn atHost;
        lock (_lock)
        {
            if (!_hosts.TryGetValue(host, out lane))
            {
                _hosts[host] = lane = new Lane(TrackerLimits.RequestsPerHost);
            }

            atHost = lane.Enter(urgent);
        }

        try
        {
            await atHost.Task.WaitAsync(cancellationToken).ConfigureAwait(false);
            lock (_lock)
            {
                overall = _all.Enter(urgent);
            }

            await overall.Task.WaitAsync(cancellationToken).ConfigureAwait(false);
            return await request().ConfigureAwait(false);
        }
        finally
        {
            lock (_lock)
            {
                if (overall is not null)
                {
                    _all.Leave(overall);
                }

                lane.Leave(atHost);
                if (lane.IsIdle)
                {
                    _hosts.Remove(host);
                }
            }
        }
    }

    private sealed class Turn() : TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously)
    {
        public LinkedListNode<Turn>? Place { get; set; }
    }

    private sealed class Lane(int width)
    {
        private readonly LinkedList<Turn> _urgent = [];
        private readonly LinkedList<Turn> _routine = [];
        private int _running;

        public bool IsIdle => _running == 0;

        public Turn Enter(bool urgent)
        {
            var turn = new Turn();
            turn.Place = (urgent ? _urgent : _routine).AddLast(turn);
            Admit();
            return turn;
        }

        public void Leave(Turn turn)
        {
            if (turn.Place?.List is { } queue)
            {
                queue.Remove(turn.Place);
            }
            else
            {
                _running--;
                Admit();
            }
        }

        private void Admit()
        {
            if (_running < width && (_urgent.First ?? _routine.First) is { List: { } queue } next)
            {
                queue.Remove(next);
                _running++;
                next.Value.SetResult();
            }
        }
    }
}
