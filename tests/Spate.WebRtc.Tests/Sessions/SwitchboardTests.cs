using System.Net;
using System.Net.NetworkInformation;
using System.Net.Sockets;
using Microsoft.Extensions.Time.Testing;
using Spate.WebRtc.Ice;
using Spate.WebRtc.Sessions;

namespace Spate.WebRtc.Tests.Sessions;

public class SwitchboardTests
{
    [Fact]
    public async Task What_was_written_before_closing_arrives_and_then_the_end()
    {
        await using TestHost a = new(), b = new();
        (Stream writer, Stream reader) = await ConnectAsync(a, b);
        await TestHost.AssertCarriesAsync(reader, writer, 3_000_000);
        Task<int> waiting = writer.ReadAsync(new byte[1], Wait.Token).AsTask();

        await writer.WriteAsync(TestData.Bytes(60_000), Wait.Token);
        await writer.DisposeAsync();

        using var received = new MemoryStream();
        await reader.CopyToAsync(received, Wait.Token);
        Assert.Equal(TestData.Bytes(60_000), received.ToArray());
        await Assert.ThrowsAsync<ObjectDisposedException>(() => waiting);
        await Assert.ThrowsAsync<IOException>(() => reader.WriteAsync(new byte[1], Wait.Token).AsTask());
    }

    [Fact]
    public async Task Feeds_fifty_peers_at_once()
    {
        await using var offerer = new TestHost();
        TestHost[] peers = [.. Enumerable.Range(0, 50).Select(_ => new TestHost())];
        List<(Stream Ours, Stream Theirs)> pairs = [];
        foreach (TestHost peer in peers)
        {
            pairs.Add(await ConnectAsync(offerer, peer));
        }

        await Task.WhenAll(pairs.Select((pair, index) => TestHost.AssertCarriesAsync(pair.Ours, pair.Theirs, 50_000 + index)));
        await Task.WhenAll(peers.Select(peer => peer.DisposeAsync().AsTask()));
    }

    [Fact]
    public async Task Declines_itself_nonsense_and_a_peer_that_is_connected()
    {
        await using TestHost a = new(), b = new();
        string offer = (await a.OfferAsync()).Description;
        Assert.Null(await a.Switchboard.AnswerAsync(a.Member, offer, a));
        Assert.Null(await b.Switchboard.AnswerAsync(a.Member, "v=0", b));

        (Stream first, _) = await ConnectAsync(a, b);
        Assert.Null(await b.Switchboard.AnswerAsync(a.Member, offer, b));

        await first.DisposeAsync();
        await Wait.UntilAsync(async () => await b.Switchboard.AnswerAsync(a.Member, offer, b) is not null);
    }

    [Fact]
    public async Task A_peer_that_falls_silent_is_dropped()
    {
        // Our clock leaps past the time in which it should have answered.
        var time = new FakeTimeProvider { AutoAdvanceAmount = TimeSpan.FromMilliseconds(1) };
        await using TestHost a = new(time: time), b = new();
        (Stream ours, _) = await ConnectAsync(a, b);

        time.Advance(WebRtcLimits.Silence);

        Assert.Equal(0, await ours.ReadAsync(new byte[1], Wait.Token));
        Assert.Contains("silent", (await Assert.ThrowsAsync<IOException>(() => ours.WriteAsync(new byte[1], Wait.Token).AsTask())).Message);
    }

    [Fact]
    [Limit]
    public async Task Unanswered_offers_share_a_port_are_bounded_and_expire()
    {
        var time = new FakeTimeProvider();
        await using var host = new TestHost(time: time);

        var offers = await host.Switchboard.OfferAsync(TestHost.Swarm, int.MaxValue, host, Wait.Token);

        Assert.Equal(WebRtcLimits.UnansweredOffers, offers.Count);
        IPEndPoint port = Assert.Single(offers.Select(offer => CandidatesOf(offer.Description).Single().EndPoint).Distinct());
        bool IsOpen() => IPGlobalProperties.GetIPGlobalProperties().GetActiveUdpListeners().Contains(port);
        Assert.True(IsOpen());
        await Wait.UntilAsync(() =>
        {
            time.Advance(WebRtcLimits.OfferLifetime);
            return !IsOpen();
        });
        await Wait.UntilAsync(async () => (await host.Switchboard.OfferAsync(TestHost.Swarm, 1, host, Wait.Token)).Count == 1);
    }

    [Fact]
    [Limit]
    public async Task Peers_that_never_connect_are_bounded_and_time_out()
    {
        var time = new FakeTimeProvider();
        await using var host = new TestHost(time: time);
        string unreachable = (SessionDescription.Parse(SessionDescriptionTests.Offer) with { Candidates = [] }).ToString();
        Task<string> AnswerAsync() => host.Switchboard.AnswerAsync(new SwarmMember(TestHost.Swarm, "anyone"), unreachable, host);

        for (int i = 0; i < WebRtcLimits.Connecting; i++)
        {
            Assert.Contains("a=mid:data\r\n", await AnswerAsync());
        }

        Assert.Null(await AnswerAsync());
        time.Advance(WebRtcLimits.ConnectTimeout);
        await Wait.UntilAsync(async () => await AnswerAsync() is not null);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Lists_the_address_that_a_STUN_server_sees_and_does_without_a_silent_one(bool answers)
    {
        var time = new FakeTimeProvider();
        using var server = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        await using var host = new TestHost(time: time, stunServer: server.Client.LocalEndPoint);
        var outside = IPEndPoint.Parse("203.0.113.5:4321");

        var offering = host.OfferAsync();
        UdpReceiveResult request = await server.ReceiveAsync(Wait.Token);
        if (answers)
        {
            Assert.True(StunMessage.TryParse(request.Buffer, out StunMessage message));
            var reply = new StunWriter(new byte[StunWriter.BufferLength], StunType.Success, message.Transaction);
            reply.AddMappedAddress(outside);
            server.Send(reply.Finish(), request.RemoteEndPoint);
        }
        else
        {
            time.Advance(WebRtcLimits.GatherTimeout);
        }

        Candidate local = Candidate.Host(request.RemoteEndPoint, 0);
        Assert.Equal(answers ? [local, Candidate.Reflexive(outside, 0)] : [local], CandidatesOf((await offering).Description));
    }

    private static IReadOnlyList<Candidate> CandidatesOf(string description) => SessionDescription.Parse(description).Candidates;

    private static async Task<(Stream, Stream)> ConnectAsync(TestHost offerer, TestHost answerer)
    {
        (string id, string offer) = await offerer.OfferAsync();
        offerer.Switchboard.Accept(answerer.Member, id, await answerer.Switchboard.AnswerAsync(offerer.Member, offer, answerer));
        return (await offerer.NextPeerAsync(), await answerer.NextPeerAsync());
    }
}
