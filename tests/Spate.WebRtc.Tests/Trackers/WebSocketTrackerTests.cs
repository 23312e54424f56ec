using Spate.Discovery.Trackers;
using Spate.Metadata;
using Spate.Testing.Browser;

namespace Spate.WebRtc.Tests.Trackers;

public class WebSocketTrackerTests
{
    private static readonly InfoHash Other = new(TestData.Bytes(20));

    [Fact]
    public async Task Torrents_share_one_socket_that_returns_after_a_restart_and_closes_with_the_last()
    {
        await using NpmTracker npm = await NpmTracker.StartAsync();
        await using TestHost host = new(), newcomer = new();
        (ITracker first, ITracker second) = (host.Tracker(npm.Url), host.Tracker(npm.Url));

        AnnounceResponse response = await first.AnnounceAsync(host.Request(TestHost.Swarm), Wait.Token);
        await second.AnnounceAsync(host.Request(Other) with { Left = 0 }, Wait.Token);

        Assert.Equal((TimeSpan.FromMinutes(2), 0, 1), (response.Interval, response.Seeders, response.Leechers));
        Assert.Equal(
            [new() { InfoHash = TestHost.Swarm, Leechers = 1 }, new() { InfoHash = Other, Seeders = 1, Downloads = 1 }],
            await first.ScrapeAsync([TestHost.Swarm, Other], Wait.Token));
        Assert.Equal(1, (await npm.StateAsync()).Sockets);

        await npm.RestartAsync();
        await npm.WaitForMembersAsync(2);
        await newcomer.Tracker(npm.Url).AnnounceAsync(newcomer.Request(TestHost.Swarm), Wait.Token);
        await TestHost.AssertCarriesAsync(await host.NextPeerAsync(), await newcomer.NextPeerAsync());
        await newcomer.Plugin.DisposeAsync();

        await first.AnnounceAsync(host.Request(TestHost.Swarm, AnnounceEvent.Stopped), Wait.Token);
        await npm.WaitForMembersAsync(1);
        await second.AnnounceAsync(host.Request(Other, AnnounceEvent.Stopped), Wait.Token);
        await Wait.UntilAsync(async () => (await npm.StateAsync()).Sockets == 0);
    }

    [Fact]
    public async Task A_tracker_that_is_not_there_is_a_tracker_error()
    {
        await using var host = new TestHost();
        ITracker tracker = host.Tracker(new Uri($"ws://127.0.0.1:{Ports.Free()}"));

        var error = await Assert.ThrowsAsync<TrackerException>(() => tracker.AnnounceAsync(host.Request(Other), Wait.Token));

        Assert.Contains("refused", error.Message);
    }

    [Fact]
    public async Task Nonsense_is_passed_over_and_a_refusal_is_reported()
    {
        await using var host = new TestHost();
        using var server = new SocketServer();
        ITracker tracker = host.Tracker(server.Url);

        Task refused = tracker.AnnounceAsync(host.Request(TestHost.Swarm), Wait.Token);
        using var first = await server.AcceptAsync();
        await first.ReceiveAsync();
        string[] nonsense =
            ["", "[]", "null", "{", """{"info_hash":"\ud800"}""", """{"offer":{"sdp":1}}""", """{"answer":{},"info_hash":[null]}"""];
        foreach (string text in nonsense.Append(new string('[', 999)).Append("""{"failure reason":"not today"}"""))
        {
            await first.SendAsync(text);
        }

        Assert.Equal("not today", (await Assert.ThrowsAsync<TrackerException>(() => refused)).Message);
    }

    [Fact]
    [Limit]
    public async Task A_flood_ends_the_socket()
    {
        await using var host = new TestHost();
        using var server = new SocketServer();
        ITracker tracker = host.Tracker(server.Url);

        Task flooded = tracker.AnnounceAsync(host.Request(TestHost.Swarm), Wait.Token);
        using var socket = await server.AcceptAsync();
        await socket.SendAsync(new string(' ', WebRtcLimits.TrackerMessageBytes + 1));
        Assert.Contains("closed", (await Assert.ThrowsAsync<TrackerException>(() => flooded)).Message);
    }

    [Fact]
    public async Task Takes_only_WebSocket_trackers_and_none_behind_a_proxy()
    {
        await using TestHost direct = new(), proxied = new(proxy: new Uri("socks5://127.0.0.1:1"));

        Assert.NotNull(direct.Tracker(new Uri("wss://localhost")));
        Assert.Null(direct.Tracker(new Uri("https://localhost")));
        Assert.Null(proxied.Tracker(new Uri("wss://localhost")));
    }
}
