using Spate.Limits;
using Spate.Transports;

namespace Spate.Discovery.Trackers;

/// <summary>One torrent's trackers. Every tier is announced to, and within a tier the first tracker that answers (BEP 12).</summary>
internal sealed class TrackerAnnouncer(TrackerHub hub, ISwarmPresence swarm)
{
    private readonly Lock _lock = new();
    private readonly List<TrackerTier> _tiers = [];
    private readonly HashSet<string> _known = [];
    private readonly uint _key = (uint)hub.Random.Next();
    private TrackerVisit? _visit;

    public IReadOnlyList<TrackerStatus> Status
    {
        get
        {
            lock (_lock)
            {
                return [.. _tiers.SelectMany(tier => tier.Status)];
            }
        }
    }

    /// <summary>Adds tiers, leaving out the trackers that are known already.</summary>
    public void Add(IEnumerable<IEnumerable<Uri>> tiers, INetwork network)
    {
        lock (_lock)
        {
            TimeSpan? delay = null;
            foreach (IEnumerable<Uri> urls in tiers)
            {
                TrackerContact[] trackers = [.. urls
                    .Where(url => url.IsAbsoluteUri && _known.Count < TrackerLimits.TrackersPerTorrent && _known.Add(url.AbsoluteUri))
                    .Select(url => new TrackerContact(hub, url, _tiers.Count, hub.Open(url, network)))];
                if (trackers.Length == 0)
                {
                    continue;
                }

                _tiers.Add(new TrackerTier(hub, trackers));
                if (_visit is not null)
                {
                    _tiers[^1].Start(_visit, delay ??= hub.TakeTurn(swarm));
                }
            }
        }
    }

    public void Start()
    {
        lock (_lock)
        {
            if (_visit is null)
            {
                _visit = new TrackerVisit(swarm, _key, swarm.Totals);
                TimeSpan delay = _tiers.Count == 0 ? TimeSpan.Zero : hub.TakeTurn(swarm);
                _tiers.ForEach(tier => tier.Start(_visit, delay));
                hub.Started[this] = swarm;
            }
        }
    }

    /// <summary>Tells the trackers that knew us as a downloader that nothing is left. The totals must say so by now.</summary>
    public void Completed()
    {
        lock (_lock)
        {
            _tiers.ForEach(tier => tier.ReportCompletion());
        }
    }

    /// <summary>Announces again as soon as each tracker's minimum allows; at once where there is news, or it was failing.</summary>
    public void Reannounce(TimeSpan delay = default)
    {
        lock (_lock)
        {
            _tiers.ForEach(tier => tier.Hurry(delay));
        }
    }

    /// <summary>Tells the trackers that we are leaving, and waits two seconds at most. Stop many torrents side by side.</summary>
    public Task StopAsync()
    {
        lock (_lock)
        {
            _visit = null;
            hub.Started.TryRemove(this, out _);
            return Task.WhenAll([.. _tiers.Select(tier => tier.StopAsync())]);
        }
    }
}

/// <summary>A torrent's stay in its swarm, from start to stop. Trackers are told the bytes moved since it began.</summary>
internal sealed record TrackerVisit(ISwarmPresence Swarm, uint Key, TransferTotals Before);
