using Spate.Metadata;

namespace Spate.Server.Tests.QBittorrent;

/// <summary>A torrent's own trackers and speed limits.</summary>
public sealed class TuningTests
{
    private static readonly byte[] NoPeers = "d8:intervali3600e12:min intervali1e5:peers0:e"u8.ToArray();

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Trackers_are_asked_again_replaced_and_removed(bool hasMetadata)
    {
        await using Site site = await Site.StartAsync();
        await using TestServer server = await TestServer.StartAsync();
        using Remote remote = await Remote.LogInAsync(server.Url);
        (string old, string renewed) = (site.Serve("/old", NoPeers), site.Serve("/new", NoPeers));
        string hash = hasMetadata
            ? (string)(await server.Admin.PostAsync($"v1/seeds?tracker={old}", ApiClient.Form(("a.bin", [1]))))["infoHash"]
            : (string)(await server.Admin.PostAsync("v1/downloads", new { source = $"{Seeder.DeadLink(1)}&tr={old}" }))["infoHash"];
        await remote.WaitForAsync(hash, "stalledUP", "metaDL");
        await Wait.UntilAsync(async () => (int)(await remote.GetAsync($"torrents/trackers?hash={hash}"))[3]["status"] == 2);

        int visits = site.VisitsTo("/old").Length;
        await remote.PostAsync("torrents/reannounce", $"hashes={hash}");
        await Wait.UntilAsync(() => site.VisitsTo("/old").Length > visits);

        Assert.Equal(400, await remote.StatusAsync("torrents/editTracker", $"hash={hash}", $"origUrl={old}", "newUrl=file:///a"));
        Assert.Equal(409, await remote.StatusAsync("torrents/editTracker", $"hash={hash}", $"origUrl={renewed}", $"newUrl={old}"));
        await remote.PostAsync("torrents/editTracker", $"hash={hash}", $"origUrl={old}", $"newUrl={renewed}");
        await Wait.UntilAsync(() => site.VisitsTo("/new").Length > 0);
        await AssertTrackersAsync(renewed);

        await remote.PostAsync("torrents/removeTrackers", $"hash={hash}", $"urls={old}|{Uri.EscapeDataString(renewed)}");
        await AssertTrackersAsync();

        async Task AssertTrackersAsync(params string[] expected)
        {
            JsonNode listed = await remote.GetAsync($"torrents/trackers?hash={hash}");
            Assert.Equal(expected, listed.AsArray().Skip(3).Select(row => (string)row["url"]));
            await Wait.UntilAsync(() => server.Get<TorrentClient>().Torrents is [{ } torrent]
                && torrent.GetTrackers().Select(tracker => $"{tracker.Url}").SequenceEqual(expected));
            if (hasMetadata)
            {
                Metainfo exported = Metainfo.Parse(await remote.Http.GetAsync($"torrents/export?hash={hash}", Wait.Token).BytesAsync());
                Assert.Equal(expected, exported.Trackers.SelectMany(tier => tier).Select(url => $"{url}"));
            }
        }
    }

    [Fact]
    public async Task Speed_limits_reach_the_engine_outlast_a_restart_and_slow_nobody_else()
    {
        await using TestServer server = await TestServer.StartAsync();
        await server.AddMemberAsync("member");
        (string link, string hash) = (Seeder.DeadLink(1), Remote.HashOf(Seeder.DeadLink(1)));
        using (Remote admin = await Remote.LogInAsync(server.Url))
        {
            await admin.PostAsync("torrents/add", $"urls={link}", "dlLimit=50000", "upLimit=-1");
            await admin.PostAsync("torrents/setUploadLimit", $"hashes={hash}", "limit=20000");
            JsonNode listed = (await admin.GetAsync("torrents/info"))[0];
            Assert.Equal((50_000, 20_000), ((int)listed["dl_limit"], (int)listed["up_limit"]));
            Assert.Equal(20_000, (int)(await admin.GetAsync("torrents/uploadLimit?hashes=all"))[hash]);
        }

        await server.RestartAsync();
        await EngineHasAsync(new RateLimits(50_000, 20_000));

        using Remote member = await Remote.LogInAsync(server.Url, "member");
        await member.PostAsync("torrents/add", $"urls={link}", "upLimit=30000");
        await EngineHasAsync(new RateLimits(null, 30_000));
        await member.PostAsync("torrents/stop", $"hashes={hash}");
        await EngineHasAsync(new RateLimits(50_000, 20_000));

        string download = $"v1/downloads/{(await server.Admin.GetAsync("v1/downloads"))["items"][0]["id"]}";
        await server.Admin.SendAsync(HttpMethod.Patch, download, new { rateLimits = new { upload = -1 } })
            .RefusedAsync(HttpStatusCode.BadRequest);
        await server.Admin.SendAsync(HttpMethod.Patch, download, new { rateLimits = new { download = 9 } }).JsonAsync();
        await EngineHasAsync(new RateLimits(9));

        Task EngineHasAsync(RateLimits rates) =>
            Wait.UntilAsync(() => server.Get<TorrentClient>().Torrents is [{ } torrent] && torrent.Limits.Rates == rates);
    }
}
