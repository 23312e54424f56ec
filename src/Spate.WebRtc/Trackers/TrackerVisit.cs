using Spate.Metadata;
using Spate.Transports;
using Spate.WebRtc.Sessions;

namespace Spate.WebRtc.Trackers;

/// <summary>One visitor's stay at our own tracker.</summary>
internal sealed class TrackerVisit(
    MessageSocket socket, SwarmTable swarms, Switchboard switchboard, Func<InfoHash, INetwork?> networkOf, TimeProvider time)
{
    private const int IntervalSeconds = 60;

    // An offer that leads nowhere holds one of the places for connecting, so a visitor cannot have them answered at will.
    private static readonly TimeSpan AnswerInterval = TimeSpan.FromSeconds(20);

    private readonly HashSet<InfoHash> _joined = [];
    private readonly Dictionary<InfoHash, long> _answeredAt = [];
    private string? _peerId;
    private long _minuteStart = time.GetTimestamp();
    private int _messagesThisMinute;

    public async Task RunAsync(CancellationToken cancellationToken)
    {
        using var silence = new CancellationTokenSource(WebRtcLimits.TrackerClientSilence, time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(silence.Token, cancellationToken);
        await socket.RunAsync(
            message =>
            {
                silence.CancelAfter(WebRtcLimits.TrackerClientSilence);
                Receive(message);
            },
            either.Token).ConfigureAwait(false);
        foreach (InfoHash swarm in _joined)
        {
            swarms.Leave(new SwarmMember(swarm, _peerId!));
        }
    }

    private void Receive(TrackerMessage? message)
    {
        if (time.GetElapsedTime(_minuteStart) > TimeSpan.FromMinutes(1))
        {
            (_minuteStart, _messagesThisMinute) = (time.GetTimestamp(), 0);
        }

        if (++_messagesThisMinute > WebRtcLimits.TrackerClientMessagesPerMinute)
        {
            socket.Close();
        }
        else if (message is { Action: TrackerMessage.Scrape })
        {
            Scrape(message.Hashes ?? []);
        }
        else if (message is not { Action: TrackerMessage.Announce, Swarm: { } swarm } || !TrackerMessage.IsId(message.PeerId))
        {
            socket.Post(new TrackerMessage { Failure = "The message is neither an announce nor a scrape." });
        }
        else if (Announce(new SwarmMember(swarm, message.PeerId), message) is { } refusal)
        {
            socket.Post(TrackerMessage.About(swarm) with { Failure = refusal });
        }
    }

    /// <summary>Returns why the announce is refused, if it is.</summary>
    private string? Announce(SwarmMember member, TrackerMessage message)
    {
        if ((_peerId ??= member.PeerId) != member.PeerId)
        {
            return "One socket may use one peer id.";
        }

        if (message.Event == "stopped")
        {
            if (_joined.Remove(member.Swarm))
            {
                swarms.Leave(member);
            }

            return null;
        }

        if (networkOf(member.Swarm) is not { } network)
        {
            return "This tracker does not serve that torrent.";
        }

        if (message.Answer is not null)
        {
            RelayAnswer(member, message);
            return null;
        }

        if (_joined.Count >= WebRtcLimits.SwarmsPerTrackerClient && !_joined.Contains(member.Swarm))
        {
            return $"One socket may be in {WebRtcLimits.SwarmsPerTrackerClient} swarms.";
        }

        if (member.PeerId == switchboard.PeerId || !swarms.TryJoin(member, socket, isSeeder: message.Left == 0))
        {
            return "That peer id is in use.";
        }

        _joined.Add(member.Swarm);
        SwarmCounts counts = swarms.Count(member.Swarm);
        TrackerMessage reply = TrackerMessage.About(member.Swarm);
        socket.Post(reply with { Interval = IntervalSeconds, Complete = counts.Complete, Incomplete = counts.Incomplete });
        HandOut(member, message.Offers ?? [], network);
        return null;
    }

    private void HandOut(SwarmMember member, IEnumerable<TrackerOffer?> all, INetwork network)
    {
        TrackerOffer[] offers =
            [.. all.OfType<TrackerOffer>().Where(offer => IsSound(offer.OfferId, offer.Offer)).Take(WebRtcLimits.OffersPerAnnounce)];
        if (offers is [var first, .. var rest]
            && (!_answeredAt.TryGetValue(member.Swarm, out long last) || time.GetElapsedTime(last) > AnswerInterval))
        {
            _answeredAt[member.Swarm] = time.GetTimestamp();
            _ = AnswerAsync(member, first, network);
            offers = rest;
        }

        foreach ((TrackerOffer offer, MessageSocket other) in offers.Zip(swarms.Others(member)))
        {
            other.Post(Signal(member, offer.OfferId) with { Offer = new SignalledDescription("offer", offer.Offer!.Sdp) });
        }
    }

    private async Task AnswerAsync(SwarmMember member, TrackerOffer offer, INetwork network)
    {
        if (await switchboard.AnswerAsync(member, offer.Offer!.Sdp!, network).ConfigureAwait(false) is { } answer)
        {
            SwarmMember us = member with { PeerId = switchboard.PeerId };
            socket.Post(Signal(us, offer.OfferId) with { Answer = new SignalledDescription("answer", answer) });
        }
    }

    private void RelayAnswer(SwarmMember member, TrackerMessage message)
    {
        if (_joined.Contains(member.Swarm) && IsSound(message.OfferId, message.Answer) && message.ToPeerId is { } receiver)
        {
            swarms.Find(member with { PeerId = receiver })
                ?.Post(Signal(member, message.OfferId) with { Answer = new SignalledDescription("answer", message.Answer!.Sdp) });
        }
    }

    // The whole of a scrape would tell anyone what the server has, so only named torrents are counted.
    private void Scrape(string[] hashes) => socket.Post(new TrackerMessage
    {
        Action = TrackerMessage.Scrape,
        Files = hashes.Take(WebRtcLimits.SwarmsPerTrackerClient).Distinct().Select(TrackerMessage.HashOf).OfType<InfoHash>()
            .Where(swarm => networkOf(swarm) is not null)
            .ToDictionary(TrackerMessage.TextOf, SwarmCounts? (swarm) => swarms.Count(swarm)),
    });

    private static TrackerMessage Signal(SwarmMember sender, string? offerId) =>
        TrackerMessage.About(sender.Swarm) with { PeerId = sender.PeerId, OfferId = offerId };

    private static bool IsSound(string? offerId, SignalledDescription? description) =>
        TrackerMessage.IsId(offerId) && description?.Sdp is { Length: <= WebRtcLimits.DescriptionLength };
}
