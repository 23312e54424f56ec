using System.Net;
using System.Text;
using Spate.Discovery.Trackers;
using Spate.Metadata;

namespace Spate.Tests.Discovery.Trackers;

public class HttpTrackerTests
{
    private const string Peer = "\n\0\0\u0001\u001a\u00e1";
    private const string Hash = "%00%FF%2B%20%25%26abcdefghijklmn";

    private static readonly AnnounceRequest Request = new()
    {
        InfoHash = new InfoHash([0, 255, .. "+ %&abcdefghijklmn"u8]),
        PeerId = "-SP0100-123456789012"u8.ToArray(),
        Port = 6881,
    };

    [Theory]
    [InlineData("http://t.test/announce?passkey=abc", "/announce?passkey=abc&info_hash=")]
    [InlineData("http://t.test/announce?passkey=a%2Fb&", "/announce?passkey=a%2Fb&info_hash=")]
    [InlineData("http://t.test:8080", "/?info_hash=")]
    [InlineData("http://t.test?key=1", "/?key=1&info_hash=")]
    [InlineData("http://t.test/announce?#top", "/announce?info_hash=")]
    public async Task The_request_keeps_the_path_and_query_of_the_url(string url, string start)
    {
        var network = new FakeNetwork();
        await Open(network, url).AnnounceAsync(Request, Wait.Token);
        Assert.StartsWith($"{start}{Hash}&peer_id=", network.Requests.Single().RequestUri.PathAndQuery);
    }

    [Fact]
    public async Task A_user_and_password_in_the_url_become_basic_authentication()
    {
        var network = new FakeNetwork();
        await Open(network, "http://me:p%40ss@t.test/announce").AnnounceAsync(Request, Wait.Token);
        Assert.Equal("me:p@ss"u8, Convert.FromBase64String(network.Requests.Single().Headers.Authorization.Parameter));
    }

    [Theory]
    [InlineData($"d8:intervali60e5:peers6:{Peer}e")]
    [InlineData($"d8:intervali60e5:peers6:{Peer}e\n")]
    [InlineData($"\u00ef\u00bb\u00bf\r\nd5:peers8:{Peer}xx8:interval2:60e")]
    [InlineData("d8:intervali60e5:peersld2:ip8:10.0.0.14:porti6881eeee")]
    [InlineData("d8:intervali60e5:peersli1ed2:ip7:0.0.0.04:porti1eed2:ip7:1.1.1.14:porti70000eed2:ip15:::ffff:10.0.0.14:port4:6881eee")]
    [InlineData("d8:intervali60e5:peersld2:ip9:peer.test4:porti6881eed2:ip9:gone.test4:porti1eeee")]
    public async Task Usable_replies_are_read_in_any_form(string reply)
    {
        var network = new FakeNetwork(reply) { Names = { ["peer.test"] = ["10.0.0.1"] } };
        AnnounceResponse response = await Open(network).AnnounceAsync(Request, Wait.Token);
        Assert.Equal([IPEndPoint.Parse("10.0.0.1:6881")], response.Peers);
        Assert.Equal(TimeSpan.FromMinutes(1), response.Interval);
    }

    [Fact]
    public async Task IPv6_peers_and_counts_are_read()
    {
        var network = new FakeNetwork($"d8:completei3e10:incompletei4e6:peers618:{new string('\0', 15)}\u0001\0\u0050e");
        AnnounceResponse response = await Open(network).AnnounceAsync(Request, Wait.Token);
        Assert.Equal([IPEndPoint.Parse("[::1]:80")], response.Peers);
        Assert.Equal((3, 4), (response.Seeders, response.Leechers));
    }

    [Theory]
    [InlineData("d14:failure reason8:no\u001b[2Jgoe", 403, "no [2Jgo")]
    [InlineData("<!DOCTYPE html>", 200, "it answered with a web page")]
    [InlineData("", 200, "its reply is not a tracker's")]
    [InlineData("d5:peers600:abc", 200, "its reply is not a tracker's")]
    [InlineData("busy", 503, "it answered with HTTP status 503")]
    public async Task A_bad_reply_is_named_for_what_it_is(string reply, int status, string message) =>
        Assert.Equal(message, (await FailureAsync(new FakeNetwork(reply, (HttpStatusCode)status))).Message);

    [Fact]
    public async Task An_oversized_reply_is_refused() =>
        Assert.Contains("1024 KiB", (await FailureAsync(new FakeNetwork($"d5:peers2000000:{new string('x', 2_000_000)}e"))).Message);

    [Fact]
    public async Task A_refusal_can_say_when_to_come_back() =>
        Assert.Equal(TimeSpan.FromMinutes(5), (await FailureAsync(new FakeNetwork("d14:failure reason4:busy8:retry ini5ee"))).RetryAfter);

    [Fact]
    public async Task A_scrape_goes_to_the_sibling_of_the_announce_url()
    {
        string key = Encoding.Latin1.GetString(Request.InfoHash.Span);
        var network = new FakeNetwork($"d5:filesd20:{key}d8:completei1e10:downloadedi2e10:incompletei3eeee");
        IReadOnlyList<ScrapeResult> results =
            await Open(network, "http://t.test/k/announce.php?a=b").ScrapeAsync([Request.InfoHash], Wait.Token);
        Assert.Equal([new ScrapeResult { InfoHash = Request.InfoHash, Seeders = 1, Leechers = 3, Downloads = 2 }], results);
        Assert.Equal($"/k/scrape.php?a=b&info_hash={Hash}", network.Requests.Single().RequestUri.PathAndQuery);
    }

    [Fact]
    public async Task A_scrape_finds_a_hash_that_the_tracker_wrote_as_text()
    {
        var network = new FakeNetwork("d5:filesd21:\0\u00c3\u00bf+ %&abcdefghijklmnd8:completei1e10:downloadedi2e10:incompletei3eeee");
        IReadOnlyList<ScrapeResult> results = await Open(network).ScrapeAsync([Request.InfoHash], Wait.Token);
        Assert.Equal([new ScrapeResult { InfoHash = Request.InfoHash, Seeders = 1, Leechers = 3, Downloads = 2 }], results);
    }

    private static HttpTracker Open(FakeNetwork network, string url = "http://t.test/announce") =>
        new(new Uri(url), network, TimeProvider.System);

    private static Task<TrackerException> FailureAsync(FakeNetwork network) =>
        Assert.ThrowsAsync<TrackerException>(() => Open(network).AnnounceAsync(Request, Wait.Token));
}
