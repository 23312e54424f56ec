using System.Net;
using Microsoft.Extensions.Time.Testing;
using Spate.Crawling;
using Spate.Discovery.Dht;
using Spate.Metadata;

namespace Spate.Tests.Crawling;

public class CrawlStateTests
{
    private static readonly IPEndPoint Node = IPEndPoint.Parse("10.0.0.1:1");
    private static readonly DateTimeOffset Now = DateTimeOffset.UnixEpoch;
    private static readonly InfoHash[] Hashes = [.. Enumerable.Range(0, 5).Select(seed => new InfoHash(TestData.Bytes(20, seed)))];

    [Fact]
    public void A_full_queue_takes_only_a_hash_that_comes_with_a_peer()
    {
        var queue = new HashQueue(limit: 3);
        Array.ForEach([Hashes[0], .. Hashes[..4]], hash => queue.Offer(hash));
        queue.Offer(Hashes[4], Node);
        Assert.Equal([Hashes[4], Hashes[0], Hashes[1]], Drain(queue));
    }

    [Fact]
    public void A_hash_that_failed_is_tried_again_only_when_a_peer_announces_it()
    {
        var queue = new HashQueue(limit: 3);
        queue.Offer(Hashes[0]);
        queue.Close(queue.Take().InfoHash, found: null);
        queue.Offer(Hashes[0]);
        Assert.Null(queue.Take());
        queue.Offer(Hashes[0], Node);
        Assert.Equal(new DhtSighting(Hashes[0], Node), queue.Take());
    }

    [Fact]
    public async Task A_restart_keeps_the_queue_the_hashes_seen_and_each_useful_node_s_interval()
    {
        using var folder = new TempFolder();
        var options = new CrawlerOptions { StateDirectory = folder.Root };
        var before = new CrawlState(options);
        Array.ForEach(Hashes[..3], hash => before.Queue.Offer(hash));
        before.Queue.Close(before.Queue.Take().InfoHash, new InfoHashes(Hashes[0], null));
        before.Queue.Take();
        before.Frontier.Offer([new DhtContact(default, Node)]);
        before.Frontier.Report(before.Frontier.Take(Now), new DhtSample(Hashes, 50, TimeSpan.FromHours(1), []), Now);
        await before.SaveAsync();

        var after = new CrawlState(options);
        after.Load();
        after.Queue.Offer(Hashes[0], Node);
        after.Frontier.Offer([new DhtContact(default, Node)]);
        Assert.Equal(Hashes[1..3], Drain(after.Queue));
        Assert.Null(after.Frontier.Take(Now.AddMinutes(59)));
        Assert.Equal(Node, after.Frontier.Take(Now.AddMinutes(61)).Node);
    }

    [Fact]
    public void A_node_without_samples_is_asked_once_and_the_nodes_that_it_names_next()
    {
        var frontier = new Frontier();
        DhtContact[] nodes = [new(default, Node), new(default, IPEndPoint.Parse("10.0.0.2:1"))];
        frontier.Offer(nodes[..1]);
        frontier.Report(frontier.Take(Now), new DhtSample([], 0, interval: null, nodes), Now);
        Assert.Equal(nodes[1].EndPoint, frontier.Take(Now).Node);
        Assert.Null(frontier.Take(Now.AddDays(1)));
    }

    [Fact]
    public async Task The_rate_gate_spaces_turns()
    {
        var time = new FakeTimeProvider();
        Task pause = new RateGate(perSecond: 4, time).PauseAsync(Wait.Token);
        time.Advance(TimeSpan.FromMilliseconds(249));
        Assert.False(pause.IsCompleted);
        time.Advance(TimeSpan.FromMilliseconds(1));
        await pause;
    }

    private static InfoHash[] Drain(HashQueue queue) => [.. Enumerable.Range(0, queue.Count).Select(_ => queue.Take().InfoHash)];
}
