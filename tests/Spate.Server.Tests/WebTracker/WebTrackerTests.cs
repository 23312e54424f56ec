using System.Net.Sockets;
using System.Net.WebSockets;
using System.Text;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Playwright;
using Spate.Metadata;
using Spate.Testing.Browser;
using Spate.WebRtc;

namespace Spate.Server.Tests.WebTracker;

public sealed class WebTrackerTests
{
    [Fact]
    public async Task A_handed_out_link_plays_in_the_sample_page_with_no_other_tracker()
    {
        Lan.Require();
        await using TestServer server = await StartAsync("web-tracker=true");
        await using NpmTracker site = await NpmTracker.StartAsync();
        await using var chromium = new Chromium();
        string film = server.Folder["film.webm"];
        object[] making = ["-f", "lavfi", "-i", "testsrc=d=2:s=160x120", "-c:v", "libvpx", film];
        (await ChildProcess.RunAsync(Require.Program("ffmpeg"), making)).AssertSuccess();
        string magnet = await MagnetOfAsync(server.Admin, await server.Admin.SeedAsync(("film.webm", File.ReadAllBytes(film))));
        IPage page = await chromium.NewPageAsync();

        await page.GotoAsync($"{site.Site}player/");
        await page.GetByLabel("Magnet link").FillAsync(magnet);
        await page.GetByRole(AriaRole.Button).ClickAsync();

        await Assertions.Expect(page.GetByRole(AriaRole.Status)).ToContainTextAsync("film.webm: 100%");
        await page.WaitForFunctionAsync("document.querySelector('video').currentTime > 0");
        Assert.Equal(0, (await site.StateAsync()).Sockets);
    }

    [Fact]
    public async Task It_is_off_until_the_admin_turns_it_on_and_then_serves_only_running_public_torrents()
    {
        await using TestServer server = await StartAsync("public-url=https://spate.test/");
        string download = await server.Admin.SeedAsync(("a.bin", TestData.Bytes(100)));
        Assert.Empty(MagnetLink.Parse(await MagnetOfAsync(server.Admin, download)).Trackers);
        await server.Stranger().OpenAsync("announce").RefusedAsync(HttpStatusCode.NotFound);

        await server.SetAsync("web-tracker", true);

        MagnetLink link = MagnetLink.Parse(await MagnetOfAsync(server.Admin, download));
        Assert.Equal([new Uri("wss://spate.test/announce")], link.Trackers);
        using ClientWebSocket visitor = await VisitAsync(server);
        await Wait.UntilAsync(async () => (int?)(await AnnounceAsync(visitor, link.Hashes.Primary))["complete"] == 1);
        Assert.NotNull((await AnnounceAsync(visitor, new InfoHash(TestData.Bytes(20))))["failure reason"]);

        Metainfo secret = await TorrentCreator.CreateAsync("b.bin", TestData.Bytes(9), new CreateOptions { IsPrivate = true }, Wait.Token);
        string closed = await server.Admin.AddAsync(ApiClient.Form(("b.torrent", secret.ToBytes())));
        Assert.Empty(MagnetLink.Parse(await MagnetOfAsync(server.Admin, closed)).Trackers);
        await Wait.UntilAsync(() => server.Get<TorrentClient>().Find(secret.Hashes.Primary) is { Status.State: TorrentState.Downloading });
        Assert.NotNull((await AnnounceAsync(visitor, secret.Hashes.Primary))["failure reason"]);

        await server.SetAsync("web-tracker", false);
        Assert.NotNull((await AnnounceAsync(visitor, link.Hashes.Primary))["failure reason"]);
    }

    [Theory]
    [InlineData(true, "127.0.0.1")]
    [InlineData(false, "93.184.215.14")]
    public async Task A_stranger_or_a_members_torrent_cannot_have_private_addresses_probed(bool byMember, string claimedSender)
    {
        await using TestServer server = await StartAsync("web-tracker=true", "trusted-proxies=127.0.0.1/32");
        ApiClient owner = byMember ? await server.AddMemberAsync("member") : server.Admin;
        InfoHash guarded = await SeedAsync(owner, 1), open = await SeedAsync(server.Admin, 2);
        using UdpClient forbidden = new(new IPEndPoint(IPAddress.Loopback, 0)), allowed = new(new IPEndPoint(IPAddress.Loopback, 0));
        using ClientWebSocket stranger = await VisitAsync(server, claimedSender), neighbour = await VisitAsync(server);

        await OfferAsync(stranger, guarded, forbidden);
        await OfferAsync(neighbour, open, allowed);

        await allowed.ReceiveAsync(Wait.Token);
        await allowed.ReceiveAsync(Wait.Token);
        Assert.Equal(0, forbidden.Available);

        static async Task<InfoHash> SeedAsync(ApiClient client, int number) =>
            MagnetLink.Parse(await MagnetOfAsync(client, await client.SeedAsync(("a.bin", TestData.Bytes(100, number))))).Hashes.Primary;
    }

    [Fact]
    public async Task A_members_WebSocket_tracker_may_not_be_on_loopback()
    {
        await using TestServer server = await StartAsync();
        ApiClient member = await server.AddMemberAsync("member");
        using Canary forbidden = new(), allowed = new();

        string download = await member.AddAsync($"{Seeder.DeadLink(1)}&tr=ws://127.0.0.1:{forbidden.Port}/");
        await server.Admin.AddAsync($"{Seeder.DeadLink(2)}&tr=ws://127.0.0.1:{allowed.Port}/");

        await member.WaitForAsync(
            $"{download}/detail", detail => $"{detail["trackers"]}".Contains("not allowed", StringComparison.Ordinal));
        await Wait.UntilAsync(() => allowed.Visits > 0);
        Assert.Equal(0, forbidden.Visits);
    }

    private static Task<TestServer> StartAsync(params string[] settings) => TestServer.StartAsync(
        services =>
        {
            var options = (ServerOptions)services.Single(service => service.ServiceType == typeof(ServerOptions)).ImplementationInstance;
            ClientOptions client = options.Client with { Plugins = [new WebRtcPlugin(new() { StunServers = [] })] };
            services.AddSingleton(options with { Client = client });
        },
        settings);

    private static async Task<string> MagnetOfAsync(ApiClient client, string download) =>
        (string)(await client.GetAsync(download))["magnet"];

    /// <summary>As a page of another site, through a reverse proxy that says where it is.</summary>
    private static async Task<ClientWebSocket> VisitAsync(TestServer server, string claimedSender = "127.0.0.1")
    {
        var socket = new ClientWebSocket { Options = { Proxy = null } };
        socket.Options.SetRequestHeader("Origin", "https://player.test");
        socket.Options.SetRequestHeader("X-Forwarded-For", claimedSender);
        await socket.ConnectAsync(new Uri($"ws://{server.Url.Authority}/announce"), Wait.Token);
        return socket;
    }

    private static async Task<JsonNode> AnnounceAsync(ClientWebSocket socket, InfoHash swarm, params object[] offers)
    {
        string hash = Encoding.Latin1.GetString(swarm.Span);
        var announce = new { action = "announce", info_hash = hash, peer_id = new string('p', 20), offers };
        await socket.SendAsync(System.Text.Json.JsonSerializer.SerializeToUtf8Bytes(announce), WebSocketMessageType.Text, true, Wait.Token);
        return await socket.NextAsync();
    }

    /// <summary>Offers a connection at the given socket, and waits for the answer.</summary>
    private static async Task OfferAsync(ClientWebSocket socket, InfoHash swarm, UdpClient candidate)
    {
        string sdp = $"""
            m=application 9 UDP/DTLS/SCTP webrtc-datachannel
            a=ice-ufrag:name
            a=ice-pwd:password
            a=setup:actpass
            a=fingerprint:sha-256 {new string('0', 64)}
            a=candidate:1 1 udp 1 127.0.0.1 {((IPEndPoint)candidate.Client.LocalEndPoint).Port} typ host
            """;
        var offer = new { offer_id = new string('o', 20), offer = new { type = "offer", sdp } };
        await Wait.UntilAsync(async () => (await AnnounceAsync(socket, swarm, offer))["failure reason"] is null);
        Assert.NotNull((await socket.NextAsync())["answer"]);
    }
}
