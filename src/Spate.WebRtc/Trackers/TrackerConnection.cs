using System.Collections.Concurrent;
using Spate.Discovery.Trackers;
using Spate.Metadata;
using Spate.Transports;
using Spate.WebRtc.Sessions;

namespace Spate.WebRtc.Trackers;

/// <summary>
/// Our place at one tracker, for all torrents. A tracker forgets whoever hangs up, so a lost line is opened again and every swarm
/// joined anew, without waiting for the next announce.
/// </summary>
internal sealed class TrackerConnection(Uri url, INetwork network, Switchboard switchboard, TimeProvider time) : IAsyncDisposable
{
    private readonly Lock _lock = new();
    private readonly ConcurrentDictionary<InfoHash, AnnounceRequest> _listings = new();
    private readonly CancellationTokenSource _closing = new();
    private Task<TrackerLine>? _line;
    private bool _isWatched;

    public async Task<TrackerMessage> AnnounceAsync(AnnounceRequest request, CancellationToken cancellationToken)
    {
        _listings[request.InfoHash] = request;
        return await SendAsync(await OpenAsync().WaitAsync(cancellationToken).ConfigureAwait(false), request, cancellationToken)
            .ConfigureAwait(false);
    }

    /// <summary>Leaves a swarm. Not every tracker replies to that, and one that we have lost has forgotten us already.</summary>
    public Task LeaveAsync(AnnounceRequest request, CancellationToken cancellationToken)
    {
        Forget(request.InfoHash);
        return _line is { IsCompletedSuccessfully: true } line
            ? line.Result.Socket.SendAsync(MessageFor(request), cancellationToken)
            : Task.CompletedTask;
    }

    public void Forget(InfoHash swarm) => _listings.TryRemove(swarm, out _);

    public async Task<TrackerMessage> ScrapeAsync(IEnumerable<InfoHash> hashes, CancellationToken cancellationToken)
    {
        TrackerLine line = await OpenAsync().WaitAsync(cancellationToken).ConfigureAwait(false);
        var request = new TrackerMessage { Action = TrackerMessage.Scrape, Hashes = [.. hashes.Select(TrackerMessage.TextOf)] };
        return await line.AskAsync(request, cancellationToken).ConfigureAwait(false);
    }

    public async ValueTask DisposeAsync()
    {
        await _closing.CancelAsync().ConfigureAwait(false);
        Task<TrackerLine> opening = OpenAsync();
        await ((Task)opening).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (opening.IsCompletedSuccessfully)
        {
            opening.Result.Socket.Close();
            await opening.Result.Ended.WaitAsync(WebRtcLimits.Linger, time).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private Task<TrackerLine> OpenAsync()
    {
        lock (_lock)
        {
            if (_line is null or { IsFaulted: true } or { IsCompletedSuccessfully: true, Result.Ended.IsCompleted: true })
            {
                _line = TrackerLine.OpenAsync(url, network, OnSignal, time, _closing.Token);
            }

            return _line;
        }
    }

    private async Task<TrackerMessage> SendAsync(TrackerLine line, AnnounceRequest request, CancellationToken cancellationToken)
    {
        TrackerMessage message = MessageFor(request);
        int wanted = request.Event == AnnounceEvent.Completed ? 0 : Math.Min(request.PeersWanted, WebRtcLimits.OffersPerAnnounce);
        if (wanted > 0)
        {
            var offers = await switchboard.OfferAsync(request.InfoHash, wanted, network, cancellationToken).ConfigureAwait(false);
            message = message with
            {
                PeersWanted = offers.Count,
                Offers = [.. offers.Select(offer => new TrackerOffer(offer.Id, new SignalledDescription("offer", offer.Description)))],
            };
        }

        TrackerMessage reply = await line.AskAsync(message, cancellationToken).ConfigureAwait(false);
        if (!Interlocked.Exchange(ref _isWatched, true))
        {
            _ = StayListedAsync(line);
        }

        return reply;
    }

    private TrackerMessage MessageFor(AnnounceRequest request) => TrackerMessage.About(request.InfoHash) with
    {
        PeerId = switchboard.PeerId,
        Uploaded = request.Uploaded,
        Downloaded = request.Downloaded,
        Left = request.Left,
        PeersWanted = 0,
        Event = request.Event switch
        {
            AnnounceEvent.Started => "started",
            AnnounceEvent.Completed => "completed",
            AnnounceEvent.Stopped => "stopped",
            _ => null,
        },
    };

    private async Task StayListedAsync(TrackerLine line)
    {
        CancellationToken closing = _closing.Token;
        TimeSpan wait = WebRtcLimits.FirstReconnect;
        while (!closing.IsCancellationRequested)
        {
            try
            {
                // Only a line that lasted starts the waits afresh, so a tracker that hangs up at once is not hammered.
                long since = time.GetTimestamp();
                await line.Ended.WaitAsync(closing).ConfigureAwait(false);
                wait = time.GetElapsedTime(since) > WebRtcLimits.TrackerTimeout ? WebRtcLimits.FirstReconnect : wait;
                await Task.Delay(wait * (1 + Random.Shared.NextDouble()), time, closing).ConfigureAwait(false);
                wait = Moments.Min(wait * 2, WebRtcLimits.LongestReconnect);
                line = await OpenAsync().ConfigureAwait(false);
                await RejoinAsync(line).ConfigureAwait(false);
            }
            catch (Exception error) when (error is IOException or OperationCanceledException or ObjectDisposedException)
            {
                line.Socket.Close();
            }
        }
    }

    private async Task RejoinAsync(TrackerLine line)
    {
        foreach ((_, AnnounceRequest last) in _listings)
        {
            try
            {
                using var timeout = new CancellationTokenSource(WebRtcLimits.TrackerTimeout, time);
                await SendAsync(line, last with { Event = AnnounceEvent.Started }, timeout.Token).ConfigureAwait(false);
            }
            catch (TrackerException error) when (error.IsRefusal)
            {
                // The torrent's next announce will report it.
            }
        }
    }

    private void OnSignal(TrackerLine line, TrackerMessage message)
    {
        if (message.Swarm is not { } swarm || !_listings.ContainsKey(swarm)
            || !TrackerMessage.IsId(message.PeerId) || !TrackerMessage.IsId(message.OfferId))
        {
            return;
        }

        var peer = new SwarmMember(swarm, message.PeerId);
        if (message.Offer?.Sdp is { } offer)
        {
            _ = AnswerAsync(line, peer, message.OfferId, offer);
        }
        else if (message.Answer?.Sdp is { } answer)
        {
            switchboard.Accept(peer, message.OfferId, answer);
        }
    }

    private async Task AnswerAsync(TrackerLine line, SwarmMember peer, string offerId, string offer)
    {
        if (await switchboard.AnswerAsync(peer, offer, network).ConfigureAwait(false) is { } answer)
        {
            TrackerMessage message = TrackerMessage.About(peer.Swarm) with
            {
                PeerId = switchboard.PeerId,
                ToPeerId = peer.PeerId,
                OfferId = offerId,
                Answer = new SignalledDescription("answer", answer),
            };
            using var timeout = new CancellationTokenSource(WebRtcLimits.ConnectTimeout, time);
            await line.Socket.SendAsync(message, timeout.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }
}
