using Spate.Limits;
using Spate.Metadata;

namespace Spate.Discovery.Trackers;

/// <summary>What one tracker knows of one torrent, and so which event it is owed. Its tier makes one call at a time.</summary>
internal sealed class TrackerContact(TrackerHub hub, Uri url, int tier, ITracker? tracker)
{
    private readonly Dictionary<InfoHash, Listing> _listings = [];
    private ReadOnlyMemory<byte> _trackerId;
    private TimeSpan _leaveAloneUntil;
    private string? _lastWarning;

    private enum Listing
    {
        Refused,
        Leecher,
        Seeder,
    }

    public TrackerStatus Status { get; private set; } =
        new() { Url = url, Tier = tier, State = tracker is null ? TrackerState.Unsupported : TrackerState.Idle };

    public bool MayBeAsked => tracker is not null && hub.Agenda.Now >= _leaveAloneUntil;

    /// <summary>Whether it has yet to hear of a hybrid's second hash, or that the download finished.</summary>
    public bool IsBehind(ISwarmPresence swarm) => swarm.Hashes.Swarms.Any(hash => !_listings.ContainsKey(hash)) || IsOwedCompleted(swarm);

    public bool IsOwedCompleted(ISwarmPresence swarm) => swarm.Totals.Left == 0 && _listings.ContainsValue(Listing.Leecher);

    /// <summary>Announces each of the torrent's hashes and hands on the peers. Null if it accepted none.</summary>
    public async Task<AnnounceResponse?> AnnounceAsync(TrackerVisit visit, CancellationToken cancellationToken)
    {
        Status = Status with { State = TrackerState.Announcing };
        List<AnnounceResponse> answers = [];
        TrackerException? failure = null;
        foreach (InfoHash hash in visit.Swarm.Hashes.Swarms)
        {
            try
            {
                AnnounceResponse answer = await SendAsync(visit, hash, leaving: false, cancellationToken).ConfigureAwait(false);
                answers.Add(answer);
                if (answer.Peers.Count > 0)
                {
                    visit.Swarm.AddPeers(answer.Peers, hash, PeerSource.Tracker);
                }
            }
            catch (TrackerException error)
            {
                failure ??= error;
                _listings.TryAdd(hash, Listing.Refused);

                // Many trackers know a hybrid by one of its hashes only, so a refusal says nothing of the other.
                if (!error.IsRefusal || error.RetryAfter is not null)
                {
                    break;
                }
            }
        }

        if (answers.Count > 0)
        {
            RecordAnswers(answers);
        }
        else if (failure is not null)
        {
            RecordFailure(failure);
        }

        if (Status.Message is { } message && message != _lastWarning)
        {
            visit.Swarm.Warn($"Tracker {Status.Name}: {message}");
        }

        _lastWarning = Status.Message;
        return answers.FirstOrDefault();
    }

    /// <summary>Says goodbye for each hash under which we are listed, as far as time allows.</summary>
    public async Task LeaveAsync(TrackerVisit visit, CancellationToken cancellationToken)
    {
        try
        {
            foreach ((InfoHash hash, Listing listing) in _listings.Where(entry => entry.Value != Listing.Refused).ToArray())
            {
                if (listing == Listing.Leecher && visit.Swarm.Totals.Left == 0)
                {
                    await SendAsync(visit, hash, leaving: false, cancellationToken).ConfigureAwait(false);
                }

                await SendAsync(visit, hash, leaving: true, cancellationToken).ConfigureAwait(false);
            }
        }
        catch (Exception error) when (error is TrackerException or OperationCanceledException)
        {
            // The tracker will forget us by itself.
        }

        _listings.Clear();
        Status = tracker is null ? Status : Status with { State = TrackerState.Idle };
    }

    private async Task<AnnounceResponse> SendAsync(TrackerVisit visit, InfoHash hash, bool leaving, CancellationToken cancellationToken)
    {
        TransferTotals totals = default;
        AnnounceResponse answer = await hub.AnnounceAsync(url, tracker!, FillIn, leaving || visit.Swarm.WantsPeers, cancellationToken)
            .ConfigureAwait(false);
        _listings[hash] = totals.Left == 0 ? Listing.Seeder : Listing.Leecher;
        _trackerId = answer.TrackerId.IsEmpty ? _trackerId : answer.TrackerId;
        return answer;

        // Called when the request's turn comes, which among thousands of torrents may be much later.
        AnnounceRequest FillIn(AnnounceRequest request)
        {
            totals = visit.Swarm.Totals;
            return request with
            {
                InfoHash = hash,
                Uploaded = totals.Uploaded - visit.Before.Uploaded,
                Downloaded = totals.Downloaded - visit.Before.Downloaded,
                Left = totals.Left,
                Key = visit.Key,
                TrackerId = _trackerId,
                PeersWanted = leaving ? 0 : TrackerLimits.PeersWanted,
                Event = _listings.GetValueOrDefault(hash) switch
                {
                    _ when leaving => AnnounceEvent.Stopped,
                    Listing.Refused => AnnounceEvent.Started,
                    Listing.Leecher when totals.Left == 0 => AnnounceEvent.Completed,
                    _ => AnnounceEvent.None,
                },
            };
        }
    }

    private void RecordAnswers(List<AnnounceResponse> answers) => Status = Status with
    {
        State = TrackerState.Working,
        Message = answers[0].Warning,
        Peers = answers.Sum(answer => answer.Peers.Count),
        Seeders = answers.Max(answer => answer.Seeders),
        Leechers = answers.Max(answer => answer.Leechers),
        Downloads = answers.Max(answer => answer.Downloads),
        LastAnnounce = hub.Time.GetUtcNow(),
    };

    private void RecordFailure(TrackerException failure)
    {
        Status = Status with { State = TrackerState.Failing, Message = failure.Message, Peers = 0 };
        if (failure.RetryAfter is { } wait)
        {
            _leaveAloneUntil = wait == TimeSpan.MaxValue ? wait : hub.Agenda.Now + Durations.Min(wait, TrackerLimits.LongestInterval);
        }
    }
}
