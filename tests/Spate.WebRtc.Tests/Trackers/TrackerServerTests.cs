using System.Net;
using System.Net.WebSockets;
using Microsoft.Extensions.Time.Testing;
using Spate.Discovery.Trackers;
using Spate.Metadata;
using Spate.WebRtc.Trackers;

namespace Spate.WebRtc.Tests.Trackers;

public sealed class TrackerServerTests : IAsyncDisposable
{
    private static readonly InfoHash Unknown = new(TestData.Bytes(20));
    private static readonly TrackerMessage Announce = TrackerMessage.About(TestHost.Swarm) with { PeerId = new string('a', 20) };

    private readonly TestHost _owner = new();
    private readonly SocketServer _sockets = new();
    private readonly List<Task> _visits = [];
    private TrackerServer _server;

    public TrackerServerTests() => _server = new TrackerServer(_owner.Plugin, (swarm, _) => swarm == TestHost.Swarm ? _owner : null);

    [Fact]
    public async Task Visitors_meet_the_owner_and_each_other()
    {
        await using TestHost first = new(), second = new();

        _ = ServeOneAsync();
        await first.Tracker(_sockets.Url).AnnounceAsync(first.Request(TestHost.Swarm), Wait.Token);
        await TestHost.AssertCarriesAsync(await _owner.NextPeerAsync(), await first.NextPeerAsync());

        _ = ServeOneAsync();
        AnnounceResponse response = await second.Tracker(_sockets.Url).AnnounceAsync(second.Request(TestHost.Swarm), Wait.Token);
        Assert.Equal((1, 2), (response.Seeders, response.Leechers));
        await (await _owner.NextPeerAsync()).WriteAsync("o"u8.ToArray(), Wait.Token);
        await (await first.NextPeerAsync()).WriteAsync("f"u8.ToArray(), Wait.Token);
        byte[] greetings = new byte[2];
        await (await second.NextPeerAsync()).ReadExactlyAsync(greetings.AsMemory(0, 1), Wait.Token);
        await (await second.NextPeerAsync()).ReadExactlyAsync(greetings.AsMemory(1, 1), Wait.Token);
        Assert.Equal("fo"u8.ToArray(), greetings.Order());
    }

    [Fact]
    public async Task Serves_no_other_torrent_and_lists_none()
    {
        using WebSocket visitor = await VisitAsync();

        Assert.Contains("does not serve", (await AskAsync(visitor, Announce with { Hashes = [TrackerMessage.TextOf(Unknown)] })).Failure);
        Assert.Empty((await AskAsync(visitor, new() { Action = "scrape" })).Files);
        TrackerMessage both = new() { Action = "scrape", Hashes = [.. Announce.Hashes, TrackerMessage.TextOf(Unknown), "short", null] };
        Assert.Equal(Announce.Hashes, (await AskAsync(visitor, both)).Files.Keys);
        Assert.NotNull((await AskAsync(visitor, Announce with { PeerId = "short" })).Failure);
        TrackerOffer[] useless = [null, new(null, null), new(Announce.PeerId, new("offer", "?"))];
        Assert.Null((await AskAsync(visitor, Announce with { Offers = useless })).Failure);
    }

    [Fact]
    public async Task A_peer_id_belongs_to_its_socket_until_that_closes()
    {
        using WebSocket first = await VisitAsync(), second = await VisitAsync();
        await AskAsync(first, Announce);

        await second.SendAsync(Announce with { Event = "stopped" });
        Assert.Contains("in use", (await AskAsync(second, Announce)).Failure);
        Assert.Contains("one peer id", (await AskAsync(first, Announce with { PeerId = new string('b', 20) })).Failure);

        await first.CloseAsync(WebSocketCloseStatus.NormalClosure, null, Wait.Token);
        await _visits[0];
        Assert.Null((await AskAsync(second, Announce)).Failure);
    }

    [Fact]
    [Limit]
    public async Task A_visitor_that_floods_or_opens_too_many_sockets_is_turned_away()
    {
        await using var stopped = new TestHost(time: new FakeTimeProvider());
        _server = new TrackerServer(stopped.Plugin, (_, _) => stopped);
        List<WebSocket> visitors = [];
        for (int i = 0; i < WebRtcLimits.TrackerClientsPerAddress; i++)
        {
            visitors.Add(await VisitAsync());
            await AskAsync(visitors[^1], new() { Action = "scrape" });
        }

        using WebSocket extra = await VisitAsync();
        Assert.Null(await extra.ReceiveAsync());

        int messages = 1;
        while (messages <= WebRtcLimits.TrackerClientMessagesPerMinute && await AskAsync(visitors[0], Announce) is not null)
        {
            messages++;
        }

        Assert.Equal(WebRtcLimits.TrackerClientMessagesPerMinute, messages);
        visitors.ForEach(visitor => visitor.Dispose());
    }

    public ValueTask DisposeAsync()
    {
        _sockets.Dispose();
        return _owner.DisposeAsync();
    }

    private static async Task<TrackerMessage> AskAsync(WebSocket visitor, TrackerMessage message)
    {
        await visitor.SendAsync(message);
        return await visitor.ReceiveAsync();
    }

    private async Task<WebSocket> VisitAsync()
    {
        _visits.Add(ServeOneAsync());
        var visitor = new ClientWebSocket { Options = { Proxy = null } };
        await visitor.ConnectAsync(_sockets.Url, Wait.Token);
        return visitor;
    }

    private async Task ServeOneAsync()
    {
        using WebSocket socket = await _sockets.AcceptAsync();
        await _server.ServeAsync(socket, IPAddress.Loopback, Wait.Token);
    }
}
