using System.Diagnostics;
using System.Net;
using System.Net.NetworkInformation;
using Spate.Testing.Browser;
using Spate.Testing.Peers;
using Spate.Transports;

namespace Spate.WebRtc.Tests.Browser;

/// <summary>A whole client against the webtorrent bundle in Chromium, through npm's tracker.</summary>
[Collection(typeof(SharedChromium))]
public sealed class WebTorrentTests(Chromium chromium) : IAsyncLifetime
{
    private readonly TempFolder _folder = new();
    private readonly TorrentClient _spate = new(ClientOptions.NoDiscovery with
    {
        UseTrackers = true,
        Plugins = [new WebRtcPlugin(new WebRtcOptions { StunServers = [] })],
    });

    private IPAddress _address;
    private NpmTracker _tracker;
    private WebTorrentTab _tab;

    private string Album => _folder["source/album"];

    public async ValueTask InitializeAsync()
    {
        _folder.Write("source/album/a.bin", TestData.Bytes(1_500_001, 1));
        _folder.Write("source/album/b é.bin", TestData.Bytes(7, 2));
        _folder.Write("source/album/c.bin", TestData.Bytes(700_000, 3));
        _address = Lan.Require();
        _tracker = await NpmTracker.StartAsync();
        _tab = await WebTorrentTab.OpenAsync(chromium, _tracker);
    }

    [Theory]
    [InlineData(true, 0)]
    [InlineData(false, 0)]
    [InlineData(false, 0.02)]
    public async Task Spate_feeds_the_browser(bool spateOffers, double loss)
    {
        using LossyRelay relay = await RelayAsync(loss);
        Torrent torrent = await _spate.SeedAsync(
            Album, new CreateOptions { Trackers = [_tracker.Url] }, new AddOptions { Paused = true }, Wait.Token);

        await MeetAsync(spateOffers, torrent, () => _tab.AddAsync(torrent.MagnetLink.ToString()));

        await _tab.AssertDownloadsAsync(_folder["source"]);
        await AssertRouteAsync(spateOffers, relay);
    }

    [Theory]
    [InlineData(true, 0)]
    [InlineData(false, 0)]
    [InlineData(true, 0.02)]
    public async Task The_browser_feeds_Spate(bool spateOffers, double loss)
    {
        using LossyRelay relay = await RelayAsync(loss);
        Torrent torrent = await AddBrowsersAlbumAsync();

        await MeetAsync(spateOffers, torrent, () => _tab.SeedAsync(Album));

        await torrent.WaitForCompletionAsync(Wait.Token);
        TestData.AssertSameTree(Album, _folder["copy/album"]);
        await AssertRouteAsync(spateOffers, relay);
    }

    [Fact]
    public async Task The_browser_feeds_Spate_when_their_offers_cross()
    {
        using LossyRelay relay = await RelayAsync(0.02);
        Torrent torrent = await AddBrowsersAlbumAsync();

        // The tab's offers are held back, and reach Spate just ahead of the tab's answer to Spate's own.
        await _tab.Page.EvaluateAsync("""
            () => {
                const send = WebSocket.prototype.send, held = {}
                WebSocket.prototype.send = function (text) {
                    const kind = ['offers', 'answer'].find(field => field in JSON.parse(text))
                    if (!kind) return send.call(this, text)
                    held[kind] = text
                    if (held.offers && held.answer) {
                        WebSocket.prototype.send = send
                        this.send(held.offers)
                        this.send(held.answer)
                    }
                }
            }
            """);
        await _tab.SeedAsync(Album);
        await _tracker.WaitForMembersAsync(1);
        torrent.Resume();

        await torrent.WaitForCompletionAsync(Wait.Token);
        TestData.AssertSameTree(Album, _folder["copy/album"]);
        await Wait.UntilAsync(async () => (await _tracker.StateAsync()).Answerers.Distinct().Count() == 2, "each has answered the other");
        AssertRelayed(relay);
    }

    [Fact]
    public async Task What_only_libtorrent_has_reaches_the_browser_through_Spate()
    {
        await using Libtorrent libtorrent = await Libtorrent.StartAsync();
        string magnet = await libtorrent.CreateAsync(Album, _folder["album.torrent"]) + $"&tr={Uri.EscapeDataString($"{_tracker.Url}")}";
        await libtorrent.SeedAsync(_folder["album.torrent"], _folder["source"]);
        Torrent bridge = await _spate.AddAsync(_folder["album.torrent"], new AddOptions { Directory = _folder["copy"] }, Wait.Token);
        bridge.AddTracker(_tracker.Url);

        // The browser is connected while Spate has nothing, so each piece is passed on as it comes.
        await _tracker.WaitForMembersAsync(1);
        await _tab.AddAsync(magnet);
        await _tab.Page.WaitForFunctionAsync("torrent.ready");
        Assert.Equal(PeerTransport.WebRtc, Assert.Single(bridge.GetPeers()).Transport);
        bridge.AddPeer(libtorrent.EndPoint);

        await _tab.AssertDownloadsAsync(_folder["source"]);
    }

    [Fact]
    public async Task The_upload_limit_holds_and_closing_the_tab_frees_the_connection()
    {
        var slow = new AddOptions { Limits = new TorrentLimits { Rates = new RateLimits(Upload: 20_000) } };
        Torrent torrent = await _spate.SeedAsync(Album, new CreateOptions { Trackers = [_tracker.Url] }, slow, Wait.Token);
        await _tracker.WaitForMembersAsync(1);
        await _tab.AddAsync(torrent.MagnetLink.ToString());
        await _tab.Page.WaitForFunctionAsync("torrent.received > 60000");
        Assert.False(await _tab.Page.EvaluateAsync<bool>("torrent.done"));
        Assert.Equal(PeerTransport.WebRtc, Assert.Single(torrent.GetPeers()).Transport);
        IPEndPoint port = IPEndPoint.Parse(await _tab.Page.EvaluateAsync<string>("""
            torrent._peers.values().find(peer => peer.connected).conn._pc.remoteDescription.sdp
                .match(/ udp \d+ (\S+) (\d+)/).slice(1).join(':')
            """));
        Assert.True(IsOpen(port.Port));

        await _tab.Page.CloseAsync();

        // A tab may die before it says goodbye. Then only its silence tells, which takes longer than one wait allows.
        for (var since = Stopwatch.StartNew(); since.Elapsed < WebRtcLimits.Silence && IsOpen(port.Port);)
        {
            await Task.Delay(100, TestContext.Current.CancellationToken);
        }

        await Wait.UntilAsync(() => torrent.GetPeers().Count == 0 && !IsOpen(port.Port));
    }

    [Fact]
    public async Task A_blocked_browser_gets_no_reply_to_its_checks()
    {
        _spate.Blocklist = IPBlocklist.Parse($"{_address}");
        Torrent torrent = await _spate.SeedAsync(Album, new CreateOptions { Trackers = [_tracker.Url] }, cancellationToken: Wait.Token);
        await _tracker.WaitForMembersAsync(1);

        await _tab.AddAsync(torrent.MagnetLink.ToString());

        const string Checks = """
            async () => [...await torrent._peers.values().next().value?.conn._pc.getStats() ?? []]
                .filter(([, pair]) => pair.type == 'candidate-pair' && pair.requestsSent > 4).map(([, pair]) => pair.responsesReceived)
            """;
        int[] replies = [];
        await Wait.UntilAsync(async () => (replies = await _tab.Page.EvaluateAsync<int[]>(Checks)).Length > 0);
        Assert.Equal(0, replies.Sum());
    }

    public async ValueTask DisposeAsync()
    {
        await (_tab?.DisposeAsync() ?? ValueTask.CompletedTask);
        await _spate.DisposeAsync();
        await (_tracker?.DisposeAsync() ?? ValueTask.CompletedTask);
        _folder.Dispose();
    }

    private static bool IsOpen(int port) =>
        Array.Exists(IPGlobalProperties.GetIPGlobalProperties().GetActiveUdpListeners(), open => open.Port == port);

    private static void AssertRelayed(LossyRelay relay) =>
        Assert.True(relay is null or { Dropped: > 30, Bytes: > 2_200_000 }, "The transfer did not cross the relay.");

    // The link is needed before the browser may join, so it seeds once just to make it.
    private async Task<Torrent> AddBrowsersAlbumAsync()
    {
        string magnet = await _tab.SeedAsync(Album);
        await _tracker.WaitForMembersAsync(1);
        await _tab.Page.EvaluateAsync("new Promise(gone => client.torrents[0].destroy(gone))");
        await _tracker.WaitForMembersAsync(0);
        return await _spate.AddAsync(magnet, new AddOptions { Directory = _folder["copy"], Paused = true }, Wait.Token);
    }

    private async Task<LossyRelay> RelayAsync(double loss)
    {
        LossyRelay relay = loss > 0 ? new LossyRelay(_address, loss) : null;
        await (relay?.InterposeAsync(_tab.Page) ?? Task.CompletedTask);
        return relay;
    }

    // The offers of whoever comes first find no one, so it is the second whose offer is answered.
    private async Task MeetAsync(bool spateOffers, Torrent torrent, Func<Task> browserJoins)
    {
        if (spateOffers)
        {
            await browserJoins();
            await _tracker.WaitForOffersAsync();
            torrent.Resume();
        }
        else
        {
            torrent.Resume();
            await _tracker.WaitForOffersAsync();
            await browserJoins();
        }
    }

    private async Task AssertRouteAsync(bool spateOffers, LossyRelay relay)
    {
        Assert.Equal(spateOffers, (await _tracker.StateAsync()).Answerers[0] == _tab.PeerId);
        AssertRelayed(relay);
    }
}
