using System.Net;
using Spate.Discovery.Krpc;
using Spate.Discovery.Trackers;
using Spate.Metadata;
using Spate.Tests.Engine;
using Spate.Tests.Transports;
using Spate.Transports;
using static Spate.Testing.Bulk;

namespace Spate.Tests.Limits;

/// <summary>What trackers, sites, proxies and DHT nodes send.</summary>
[Limit]
public sealed class ReplyLimitTests : IAsyncDisposable
{
    private static readonly AnnounceRequest Request = new() { InfoHash = TestGateway.Torrent, PeerId = new byte[20], Port = 1 };

    private readonly Rig _rig = new();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Refuses_an_endless_tracker_reply(bool gzip) =>
        Assert.Contains("1024 KiB", (await Assert.ThrowsAsync<TrackerException>(
            () => AnnounceAsync(ScriptedReply.Endless("d5:peersl", "le", gzip)))).Message);

    [Fact]
    public async Task Refuses_a_deep_tracker_reply() => Assert.Contains("not a tracker's", (await Assert.ThrowsAsync<TrackerException>(
        () => AnnounceAsync(new(200, Filling(MiB, "d5:peers", "l").ToBytes())))).Message);

    [Fact]
    public async Task Cuts_a_trackers_message() => Assert.Equal(new string('x', 300), (await Assert.ThrowsAsync<TrackerException>(
        () => AnnounceAsync(new(200, new Bulk("d14:failure reason1000000:", "x", 1_000_000, "e").ToBytes())))).Message);

    [Fact]
    public async Task Takes_2000_peers_from_a_tracker()
    {
        string peers = string.Concat(Enumerable.Range(1, 30_000).Select(port => $"d2:ip9:127.0.0.14:porti{port}ee"));
        Assert.Equal(2000, (await AnnounceAsync(new(200, new Bulk("d5:peersl", peers, 1, "ee").ToBytes()))).Peers.Count);
    }

    [Fact]
    public async Task Refuses_a_long_URL_of_a_UDP_tracker()
    {
        ITracker tracker = _rig.Client().OpenTracker(new Uri($"udp://127.0.0.1:{Ports.Free()}/{new string('x', 1020)}"));
        Assert.Contains("1020", (await Assert.ThrowsAsync<TrackerException>(() => tracker.AnnounceAsync(Request, Wait.Token))).Message);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Refuses_an_endless_torrent(bool gzip) => Assert.Contains("64 MiB", (await Assert.ThrowsAsync<InvalidTorrentException>(
        () => FetchAsync(ScriptedReply.Endless("d4:infol", "le", gzip)))).Message);

    [Fact]
    public async Task Refuses_endless_redirects() => Assert.Contains("redirects", (await Assert.ThrowsAsync<HttpRequestException>(
        () => FetchAsync(new(302, null, "Location: /again")))).Message);

    [Fact]
    public async Task Refuses_an_endless_head_from_a_proxy()
    {
        await using var proxy = new ScriptedHttpServer(_ => new(200, null, $"X: {new string('x', MiB)}"));
        INetwork network = _rig.Client(Rig.Plain with { Proxy = proxy.Url }).Network;
        var error = await Assert.ThrowsAsync<IOException>(() => network.ConnectAsync("127.0.0.1", proxy.Url.Port, Wait.Token).AsTask());
        Assert.Contains("16 KiB", error.Message);
    }

    [Fact]
    public void Drops_a_long_or_deep_DHT_message()
    {
        Assert.NotNull(Read($"4072:{new string('x', 4072)}"));
        Assert.Null(Read($"4096:{new string('x', 4096)}"));
        Assert.NotNull(Read(new string('l', 31) + new string('e', 31)));
        Assert.Null(Read(new string('l', 32) + new string('e', 32)));

        static KrpcMessage Read(string value) =>
            KrpcMessage.TryRead(new Bulk("d1:r", value, 1, "1:t1:a1:y1:re").ToBytes(), new IPEndPoint(IPAddress.Loopback, 1));
    }

    public ValueTask DisposeAsync() => _rig.DisposeAsync();

    private async Task<AnnounceResponse> AnnounceAsync(ScriptedReply reply)
    {
        await using var tracker = new ScriptedHttpServer(_ => reply);
        return await _rig.Client().OpenTracker(tracker.Url).AnnounceAsync(Request, Wait.Token);
    }

    private async Task FetchAsync(ScriptedReply reply)
    {
        await using var site = new ScriptedHttpServer(_ => reply);
        await TorrentSource.Parse($"{site.Url}a.torrent").ResolveAsync(_rig.Client().Network.Http, Wait.Token);
    }
}
