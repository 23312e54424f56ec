using System.Collections.Concurrent;
using System.Net;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Time.Testing;
using Spate.Discovery.Trackers;
using Spate.Limits;
using Spate.Metadata;
using Spate.Transports;

namespace Spate.Tests.Discovery.Trackers;

public sealed class TrackerAnnouncerTests : ITrackerProvider, IAsyncDisposable
{
    private static readonly TimeSpan Moment = TimeSpan.FromMilliseconds(1);
    private static readonly IPEndPoint Peer = IPEndPoint.Parse("10.0.0.1:1");

    private readonly FakeTimeProvider _time = new();
    private readonly ConcurrentQueue<(string Host, AnnounceRequest Request)> _heard = [];
    private readonly FakeSwarm _swarm = new() { WantsPeers = false };
    private readonly TrackerHub _hub;

    public TrackerAnnouncerTests() => _hub = new TrackerHub(
        new byte[20], () => 6881, new SimulatedDatagrams().Open(Peer), [this], _time, Random.Shared, NullLoggerFactory.Instance);

    ITracker ITrackerProvider.CreateTracker(Uri url, INetwork network) => new Scripted(url, _heard);

    public ValueTask DisposeAsync() => _hub.DisposeAsync();

    [Fact]
    public async Task A_tracker_hears_started_completed_and_stopped_once_each()
    {
        TrackerAnnouncer announcer = Start(_swarm, ["good"]);
        await AdvanceAsync(announcer, Moment, announces: 1);
        await AdvanceAsync(announcer, TimeSpan.FromMinutes(34), announces: 2);
        _swarm.Totals = new(5, 1000, 0);
        announcer.Completed();
        await AdvanceAsync(announcer, Moment, announces: 3);
        await announcer.StopAsync();

        Assert.Equal(
            [AnnounceEvent.Started, AnnounceEvent.None, AnnounceEvent.Completed, AnnounceEvent.Stopped],
            _heard.Select(each => each.Request.Event));
        Assert.Equal((5, 1000, 0), (_heard.Last().Request.Uploaded, _heard.Last().Request.Downloaded, _heard.Last().Request.Left));
        Assert.Equal(3, _swarm.Peers.Count);
    }

    [Fact]
    public async Task Every_tier_is_told_and_within_one_the_tracker_that_answered()
    {
        TrackerAnnouncer announcer = Start(_swarm, ["bad", "good"], ["good2"]);
        _time.Advance(Moment);
        await Wait.UntilAsync(() => announcer.Status.Count(each => each is { State: TrackerState.Working, NextAnnounce: not null }) == 2);
        _heard.Clear();
        await AdvanceAsync(announcer, TimeSpan.FromMinutes(34), announces: 2);
        Assert.Equal(["good", "good2"], _heard.Select(each => each.Host).Order());
    }

    [Fact]
    public async Task Failures_back_off_and_warn_once_without_the_passkey()
    {
        TrackerAnnouncer announcer = Start(_swarm, ["bad"]);
        TimeSpan wait = Moment;
        for (int failures = 1; failures <= 10; failures++)
        {
            await AdvanceAsync(announcer, wait + Moment, failures);
            wait = announcer.Status[0].NextAnnounce.Value - _time.GetUtcNow();
            double seconds = Math.Min(15 << (failures - 1), 3600);
            Assert.InRange(wait.TotalSeconds, seconds, seconds * 1.1);
        }

        Assert.Equal(["Tracker http://bad: unknown key in /***/announce"], _swarm.Warnings);
    }

    [Fact]
    public async Task A_hybrid_is_announced_under_both_hashes()
    {
        _swarm.Hashes = _swarm.Hashes with { V2 = new InfoHashV2(TestData.Bytes(32, 2)) };
        await AdvanceAsync(Start(_swarm, ["good"]), Moment, announces: 2);
        Assert.Equal(_swarm.Hashes.Swarms, _heard.Select(each => each.Request.InfoHash));
    }

    [Fact]
    public async Task A_silent_tracker_holds_up_a_stop_for_two_seconds()
    {
        TrackerAnnouncer announcer = Start(_swarm, ["sulky"]);
        await AdvanceAsync(announcer, Moment, announces: 1);
        Task stop = announcer.StopAsync();
        await Wait.UntilAsync(() => _heard.Count == 2);
        Assert.False(stop.IsCompleted);
        _time.Advance(TimeSpan.FromSeconds(2));
        await stop.WaitAsync(Wait.Token);
    }

    [Fact]
    public async Task Ten_thousand_seeds_take_turns_and_a_download_goes_ahead_of_them()
    {
        for (int seed = 0; seed < 10_000; seed++)
        {
            Start(new FakeSwarm(seed, left: 0), ["good"]);
        }

        Start(_swarm, ["good"]);
        _time.Advance(Moment);
        await Wait.UntilAsync(() => _heard.Count > TrackerLimits.StartBurst && !_swarm.Peers.IsEmpty);
        Assert.Equal(TrackerLimits.StartBurst + 1, _heard.Count);
        _time.Advance(TimeSpan.FromMinutes(9));
        await Wait.UntilAsync(() => _heard.Count == 10_001);
    }

    private TrackerAnnouncer Start(FakeSwarm swarm, params string[][] tiers)
    {
        TrackerAnnouncer announcer = _hub.For(swarm);
        announcer.Add(tiers.Select(tier => tier.Select(host => new Uri($"http://{host}/0123secret/announce"))), network: null);
        announcer.Start();
        return announcer;
    }

    private Task AdvanceAsync(TrackerAnnouncer announcer, TimeSpan time, int announces)
    {
        _time.Advance(time);
        return Wait.UntilAsync(() => _heard.Count >= announces && announcer.Status.Any(each => each.NextAnnounce is not null));
    }

    private sealed class Scripted(Uri url, ConcurrentQueue<(string, AnnounceRequest)> heard) : ITracker
    {
        public async Task<AnnounceResponse> AnnounceAsync(AnnounceRequest request, CancellationToken cancellationToken)
        {
            heard.Enqueue((url.Host, request));
            await Task.Delay(url.Host == "sulky" && request.Event == AnnounceEvent.Stopped ? Timeout.Infinite : 0, cancellationToken);
            return url.Host == "bad"
                ? throw new InvalidOperationException($"unknown key in {url.AbsolutePath}")
                : new AnnounceResponse { Peers = [Peer] };
        }

        public Task<IReadOnlyList<ScrapeResult>> ScrapeAsync(IReadOnlyList<InfoHash> hashes, CancellationToken cancellationToken) =>
            throw new NotSupportedException();
    }
}
