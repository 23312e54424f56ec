namespace Spate.Server.Tests.Downloads;

public sealed class SharedTransferTests
{
    [Fact]
    public async Task Two_members_share_one_transfer_and_each_has_their_own_say()
    {
        await using TestServer server = await TestServer.StartAsync("allow-private-addresses=true");
        await using Seeder seeder = await Seeder.StartAsync();
        (ApiClient one, ApiClient two) = (await server.AddMemberAsync("one"), await server.AddMemberAsync("two"));
        byte[] content = TestData.Bytes(2 << 20);
        Seeded torrent = await seeder.SeedAsync("a.bin", content, Seeder.Trickle);
        (string first, string second) = (await one.AddAsync(torrent.Magnet), await two.AddAsync(torrent.Magnet));
        await one.WaitForAsync(first, "downloading");

        await one.PostAsync($"{first}/pause");
        await seeder.UnleashAsync(torrent);
        await two.WaitForAsync(second, "done");
        Assert.Equal("paused", (string)(await one.GetAsync(first))["state"]);
        await one.PostAsync($"{first}/resume");
        await one.WaitForAsync(first, "done");

        Assert.InRange(await seeder.SentAsync(torrent), 0, content.Length * 1.2);
        Assert.Single(Files());
        await two.DeleteAsync(second);
        Assert.Equal(content, await one.BytesAsync($"{first}/files/0"));
        await one.DeleteAsync(first);
        Assert.Empty(Files());

        string[] Files() => Directory.GetFiles(server.Folder["data/downloads"], "*", SearchOption.AllDirectories);
    }

    [Fact]
    public async Task A_quota_holds_for_torrents_magnets_choices_and_uploads()
    {
        await using TestServer server = await TestServer.StartAsync("allow-private-addresses=true");
        await using Seeder seeder = await Seeder.StartAsync();
        ApiClient member = await server.AddMemberAsync("member", quota: 100_000);
        Seeded torrent = await seeder.SeedAsync([("set/a", TestData.Bytes(60_000, 1)), ("set/b", TestData.Bytes(60_000, 2))]);

        await member.SendAsync(HttpMethod.Post, "v1/downloads", ApiClient.Form(("a.torrent", torrent.Torrent)))
            .RefusedAsync(HttpStatusCode.Forbidden);
        string download = await member.AddAsync(torrent.Magnet);
        Assert.Contains("quota", (string)(await member.WaitForAsync(download, "failed"))["reason"]);
        await member.PostAsync($"{download}/choose", new { files = new[] { 0 } });
        await member.PostAsync($"{download}/retry");
        await member.WaitForAsync(download, "done");

        await member.SendAsync(HttpMethod.Post, $"{download}/choose", new { files = new[] { 0, 1 } })
            .RefusedAsync(HttpStatusCode.Forbidden);
        await member.SendAsync(HttpMethod.Post, $"{download}/choose", new { files = new[] { 1 } }).RefusedAsync(HttpStatusCode.Forbidden);
        await member.SendAsync(HttpMethod.Post, "v1/seeds", ApiClient.Form(("c", new byte[50_000]))).RefusedAsync(HttpStatusCode.Forbidden);
        Assert.Equal(60_000, (long)(await member.GetAsync("v1/account"))["usedBytes"]);
        await member.DeleteAsync(download);
        await member.SeedAsync(("c", new byte[50_000]));
    }

    [Fact]
    public async Task Files_that_one_person_kept_are_not_deleted_by_another_and_keeping_evades_no_quota()
    {
        await using TestServer server = await TestServer.StartAsync();
        ApiClient member = await server.AddMemberAsync("member", quota: 100);
        string admins = await server.Admin.SeedAsync(("a.bin", [1, 2, 3]));
        string file = server.Folder[$"data/downloads/{(await server.Admin.GetAsync(admins))["infoHash"]}/a.bin"];
        await server.Admin.DeleteAsync($"{admins}?keepFiles=true");

        string members = await member.SeedAsync(("a.bin", [1, 2, 3]));
        await member.SendAsync(HttpMethod.Delete, $"{members}?keepFiles=true").RefusedAsync(HttpStatusCode.Forbidden);
        await member.DeleteAsync(members);
        Assert.Equal([1, 2, 3], File.ReadAllBytes(file));

        await server.Admin.DeleteAsync(await server.Admin.SeedAsync(("a.bin", [1, 2, 3])));
        Assert.False(Directory.Exists(Path.GetDirectoryName(file)));
    }

    [Fact]
    public async Task What_was_sent_before_someone_joined_is_not_theirs()
    {
        await using TestServer server = await TestServer.StartAsync();
        await using Libtorrent leech = await Libtorrent.StartAsync();
        await using Libtorrent another = await Libtorrent.StartAsync();
        ApiClient member = await server.AddMemberAsync("member");
        const int Length = 300_000;
        string first = await server.Admin.SeedAsync(("a.bin", TestData.Bytes(Length)));
        string magnet = (string)(await server.Admin.GetAsync(first))["magnet"];
        await FetchAsync(leech, "leech");
        await server.Admin.WaitForAsync(first, now => (long)now["uploadedBytes"] >= Length);

        string second = await member.AddAsync(magnet);
        await member.WaitForAsync(second, "done");
        await FetchAsync(another, "another");

        await server.Admin.WaitForAsync(first, now => (long)now["uploadedBytes"] >= 2 * Length);
        JsonNode joined = await member.WaitForAsync(second, now => (long)now["uploadedBytes"] >= Length);
        Assert.InRange((double)joined["ratio"], 1, 1.9);

        async Task FetchAsync(Libtorrent peer, string folder)
        {
            await Wait.UntilAsync(() => server.Get<TorrentClient>().Torrents is [{ Status.State: TorrentState.Seeding }]);
            int torrent = await peer.AddAsync(magnet, server.Folder[folder]);
            await peer.ConnectAsync(torrent, new IPEndPoint(IPAddress.Loopback, server.Get<TorrentClient>().Port));
            await peer.WaitForCompletionAsync(torrent);
        }
    }
}
