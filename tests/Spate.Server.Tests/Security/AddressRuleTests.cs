namespace Spate.Server.Tests.Security;

public sealed class AddressRuleTests
{
    [Fact]
    public async Task A_members_url_reaches_loopback_only_once_the_admin_allows_it()
    {
        await using TestServer server = await TestServer.StartAsync();
        ApiClient member = await server.AddMemberAsync("member");
        byte[] torrent = (await TorrentCreator.CreateAsync("a.bin", TestData.Bytes(100), null, Wait.Token)).ToBytes();
        using var web = new Canary(torrent);

        foreach (string host in (string[])["127.0.0.1", "localhost", "[::ffff:127.0.0.1]", "2130706433", "0.0.0.0"])
        {
            Assert.Contains(
                "not allowed", await AddAsync(member, $"http://{host}:{web.Port}/a.torrent").RefusedAsync(HttpStatusCode.BadRequest));
        }

        string path = server.Folder.Write("local.torrent", torrent);
        await AddAsync(member, path).RefusedAsync(HttpStatusCode.BadRequest);
        await AddAsync(member, $"file://{path}").RefusedAsync(HttpStatusCode.BadRequest);
        Assert.Equal(0, web.Visits);

        Assert.Equal("a.bin", (string)(await AddAsync(server.Admin, $"http://127.0.0.1:{web.Port}/a.torrent").JsonAsync())["name"]);
        await server.SetAsync("allow-private-addresses", true);
        Assert.Equal("a.bin", (string)(await AddAsync(member, $"http://127.0.0.1:{web.Port}/a.torrent").JsonAsync())["name"]);

        static Task<HttpResponseMessage> AddAsync(ApiClient client, string source) =>
            client.SendAsync(HttpMethod.Post, "v1/downloads", new { source });
    }

    [Theory]
    [InlineData("alone")]
    [InlineData("before the admin")]
    [InlineData("after the admin")]
    public async Task A_members_trackers_web_seeds_and_peers_do_not_reach_loopback(string when)
    {
        await using TestServer server = await TestServer.StartAsync();
        await using Seeder seeder = await Seeder.StartAsync();
        ApiClient member = await server.AddMemberAsync("member");
        Seeded torrent = await seeder.SeedAsync("a.bin", TestData.Bytes(1 << 20), Seeder.Trickle);
        using Canary forbidden = new(), allowed = new();

        string admins = when == "after the admin" ? await server.Admin.AddAsync(allowed.InLink(torrent.Magnet)) : null;
        string members = await member.AddAsync(forbidden.InLink(when == "alone" ? Seeder.DeadLink(1) : torrent.Magnet));
        if (admins is null)
        {
            await member.WaitForAsync($"{members}/detail", detail => (bool?)detail["trackers"][0]["isWorking"] == false);
            admins = await server.Admin.AddAsync(allowed.InLink(torrent.Magnet));
        }

        await Wait.UntilAsync(() => allowed.Visits > 0);
        await seeder.UnleashAsync(torrent);
        await server.Admin.WaitForAsync(admins, "done");
        if (when != "alone")
        {
            await member.WaitForAsync(members, "done");
            string seen =
                (await member.GetAsync($"{members}/detail"))["trackers"].ToJsonString() + (await member.GetAsync(members))["magnet"]
                + System.Text.Encoding.Latin1.GetString(await member.BytesAsync($"{members}/torrent"));
            Assert.DoesNotContain($"{allowed.Port}/announce", Uri.UnescapeDataString(seen));
        }

        Assert.Equal(0, forbidden.Visits);
    }

    [Fact]
    public async Task A_former_admins_old_download_does_not_carry_new_addresses_to_loopback()
    {
        await using TestServer server = await TestServer.StartAsync();
        ApiClient member = await server.AddMemberAsync("member");
        string account = $"v1/members/{(await member.GetAsync("v1/account"))["id"]}";
        using var forbidden = new Canary();
        await server.Admin.SendAsync(HttpMethod.Put, account, new { isAdmin = true, quota = (long?)null }).JsonAsync();
        string download = await member.AddAsync(Seeder.DeadLink(1));
        await server.Admin.SendAsync(HttpMethod.Put, account, new { isAdmin = false, quota = (long?)null }).JsonAsync();

        Assert.Equal(download, await member.AddAsync(forbidden.InLink(Seeder.DeadLink(1))));

        await member.WaitForAsync($"{download}/detail", detail => (bool?)detail["trackers"][0]["isWorking"] == false);
        Assert.Equal(0, forbidden.Visits);
    }

    [Fact]
    public async Task A_members_save_path_stays_inside_their_own_folder()
    {
        await using TestServer server = await TestServer.StartAsync();
        ApiClient member = await server.AddMemberAsync("member");

        foreach (string savePath in (string[])["..", "../admin", "tv/../../member2", server.Folder.Root])
        {
            await member.SendAsync(HttpMethod.Post, "v1/downloads", new { source = Seeder.DeadLink(1), savePath })
                .RefusedAsync(HttpStatusCode.Forbidden);
        }

        JsonNode added = await member.PostAsync("v1/downloads", new { source = Seeder.DeadLink(1), savePath = "tv/shows" });
        var download = await server.Downloads.GetAsync(await server.CallerOfAsync(member), (Guid)added["id"], Wait.Token);
        Assert.Equal(server.Folder[$"data/downloads/member/tv/shows/{download.InfoHash}"], download.Directory);
    }
}
