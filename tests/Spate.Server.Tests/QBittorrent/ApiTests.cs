using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Time.Testing;

namespace Spate.Server.Tests.QBittorrent;

public sealed class ApiTests
{
    private static readonly string[] Links = [.. Enumerable.Range(0, 4).Select(Seeder.DeadLink)];
    private static readonly string[] Hashes = [.. Links.Select(Remote.HashOf)];

    [Fact]
    public async Task A_member_has_only_their_own_torrents_labels_and_folder()
    {
        await using TestServer server = await TestServer.StartAsync();
        await server.AddMemberAsync("member");
        using Remote admin = await Remote.LogInAsync(server.Url);
        using Remote member = await Remote.LogInAsync(server.Url, "member");
        await admin.PostAsync("torrents/add", $"urls={Links[0]}", "category=private", "tags=private");
        int rid = (int)(await admin.GetAsync("sync/maindata"))["rid"];

        Assert.Equal(404, await member.StatusAsync($"torrents/properties?hash={Hashes[0]}"));
        await member.PostAsync("torrents/delete", "hashes=all", "deleteFiles=true");
        Assert.Equal(["rid", "full_update", "server_state"], Keys(await member.GetAsync($"sync/maindata?rid={rid}")));
        Assert.Equal(["dead-0"], await admin.NamesAsync());

        foreach (string outside in new[] { "../admin", server.Folder["elsewhere"], "a/../../member2" })
        {
            Assert.Equal(409, await member.StatusAsync("torrents/add", $"urls={Links[1]}", $"savepath={outside}"));
            Assert.Equal(409, await member.StatusAsync("torrents/createCategory", "category=out", $"savePath={outside}"));
        }

        string local = server.Folder.Write("a.torrent", RawTorrent.Torrent(RawTorrent.SingleFile("a")));
        using var canary = new Canary(File.ReadAllBytes(local));
        Assert.Equal(
            "Fails.", await member.PostAsync("torrents/add", $"urls={local}\nfile://{local}\nhttp://127.0.0.1:{canary.Port}/a.torrent"));
        Assert.Equal(0, canary.Visits);
        Assert.Equal(409, await member.StatusAsync("transfer/setDownloadLimit", "limit=1"));
        Assert.Equal(409, await member.StatusAsync("app/setPreferences", """json={"dl_limit":1}"""));

        await member.PostAsync("torrents/createCategory", "category=films", "savePath=my films");
        await member.PostAsync("torrents/add", $"urls={Links[1]}", "category=films");
        Assert.Equal(
            server.Folder[$"data/downloads/member/my films/{Hashes[1]}"], (string)(await member.GetAsync("torrents/info"))[0]["save_path"]);
    }

    [Fact]
    public async Task Logins_end_and_guessing_is_banned()
    {
        var time = new FakeTimeProvider(DateTimeOffset.UtcNow);
        await using TestServer server = await TestServer.StartAsync(services => services.AddSingleton<TimeProvider>(time));
        using Remote idle = await Remote.LogInAsync(server.Url);
        time.Advance(TimeSpan.FromMinutes(61));
        Assert.Equal(403, await idle.StatusAsync("app/version"));

        using Remote leaving = await Remote.LogInAsync(server.Url);
        await leaving.PostAsync("auth/logout");
        Assert.Equal(403, await leaving.StatusAsync("app/version"));

        using Remote byPassword = await Remote.LogInAsync(server.Url);
        using Remote byToken = await Remote.LogInAsync(server.Url, password: server.Admin.Token);
        await server.Admin.SendAsync(HttpMethod.Put, "v1/account/password", new { current = TestServer.Password, password = "another one" })
            .JsonAsync();
        Assert.Equal((403, 200), (await byPassword.StatusAsync("app/version"), await byToken.StatusAsync("app/version")));
        await server.Admin.DeleteAsync($"v1/tokens/{(await server.Admin.GetAsync("v1/tokens"))["items"][0]["id"]}");
        Assert.Equal(403, await byToken.StatusAsync("app/version"));

        for (int guess = 0; guess < 5; guess++)
        {
            Assert.Equal("Fails.", await idle.PostAsync("auth/login", "username=admin", $"password={guess}"));
        }

        Assert.Equal(403, await idle.StatusAsync("auth/login", "username=admin", "password=another one"));
    }

    [Fact]
    public async Task Lists_are_filtered_sorted_and_paged_and_the_queue_keeps_its_order()
    {
        await using TestServer server = await TestServer.StartAsync();
        using Remote remote = await Remote.LogInAsync(server.Url);
        await remote.PostAsync("torrents/add", $"urls={Links[0]}\r\n{Links[1]}\r\n", "category=a", "tags=x, y");
        await remote.PostAsync("torrents/add", $"urls={Links[2]}\n{Links[3]}", "stopped=true");
        (string Query, string Expected)[] lists =
        [
            ("category=a", "01"), ("category=", "23"), ("tag=y", "01"), ("tag=", "23"), ("filter=stopped", "23"), ("filter=resumed", "01"),
            ("filter=completed", ""), ("sort=name&reverse=true&limit=2", "32"), ("sort=priority&offset=-1", "3"), ("sort=private", "0123"),
            ($"hashes={Hashes[2].ToUpperInvariant()}|unknown", "2"),
        ];
        foreach ((string query, string expected) in lists)
        {
            Assert.Equal((query, expected), (query, await ListAsync(query)));
        }

        (string Method, int A, int B, string Order)[] moves =
        [
            ("topPrio", 2, 3, "2301"), ("increasePrio", 2, 3, "2301"), ("decreasePrio", 2, 3, "0231"), ("bottomPrio", 0, 2, "3102"),
        ];
        foreach ((string method, int a, int b, string order) in moves)
        {
            await remote.PostAsync($"torrents/{method}", $"hashes={Hashes[a]}|{Hashes[b]}");
            Assert.Equal((method, order), (method, await ListAsync("sort=priority")));
        }

        async Task<string> ListAsync(string query) => string.Concat((await remote.NamesAsync(query)).Select(name => name[^1]));
    }

    [Fact]
    public async Task Sync_tells_only_what_has_changed()
    {
        await using TestServer server = await TestServer.StartAsync();
        using Remote remote = await Remote.LogInAsync(server.Url);
        await remote.PostAsync("torrents/add", $"urls={Links[0]}&tr=udp://127.0.0.1:9\n{Links[1]}", "stopped=true", "category=a", "tags=x");
        JsonNode first = await remote.GetAsync("sync/maindata?rid=0");
        Assert.Equal(["rid", "full_update", "torrents", "categories", "trackers", "tags", "server_state"], Keys(first));
        Assert.Null(first["torrents"][Hashes[0]]["hash"]);

        await remote.PostAsync("torrents/delete", $"hashes={Hashes[0]}");
        await remote.PostAsync("torrents/removeCategories", "categories=a");
        await remote.PostAsync("torrents/deleteTags", "tags=x");
        await remote.PostAsync("torrents/addTags", "hashes=all", "tags=z");
        for (int lostReplies = 0; lostReplies < 2; lostReplies++)
        {
            JsonObject next = (await remote.GetAsync($"sync/maindata?rid={first["rid"]}")).AsObject();
            next.Remove("rid");
            next.Remove("server_state");
            Assert.Equal(
                $$$"""{"torrents":{"{{{Hashes[1]}}}":{"priority":1,"category":"","tags":"z"}},"torrents_removed":["{{{Hashes[0]}}}"],"""
                + "\"categories_removed\":[\"a\"],\"trackers_removed\":[\"udp://127.0.0.1:9\"],\"tags\":[\"z\"],\"tags_removed\":[\"x\"]}",
                next.ToJsonString());
        }
    }

    [Fact]
    public async Task Mistakes_get_the_statuses_that_clients_know()
    {
        await using TestServer server = await TestServer.StartAsync();
        using Remote remote = await Remote.LogInAsync(server.Url);
        await remote.PostAsync("torrents/add", $"urls={Links[0]}", "category=a");
        string hash = $"hash={Hashes[0]}";
        (int Status, string Path, string[] Fields)[] calls =
        [
            (404, "torrents/nothing", []),
            (405, "torrents/delete?hashes=all", []),
            (400, "torrents/stop", ["hash=all"]),
            (400, "torrents/info?sort=colour", []),
            (400, "torrents/info?limit=NaN", []),
            (400, "torrents/createCategory", ["category="]),
            (409, "torrents/createCategory", ["category=a"]),
            (409, "torrents/createCategory", ["category=b//c"]),
            (409, "torrents/editCategory", ["category=b", "savePath="]),
            (400, "torrents/filePrio", [hash, "id=0", "priority=3"]),
            (409, "torrents/filePrio", [hash, "id=0", "priority=1"]),
            (409, "torrents/export", [hash]),
            (409, "torrents/setLocation", ["hashes=all", "location=x"]),
            (400, "app/setPreferences", ["json={"]),
        ];
        foreach ((int status, string path, string[] fields) in calls)
        {
            Assert.Equal((path, status), (path, await remote.StatusAsync(path, fields)));
        }

        Assert.Equal(HttpStatusCode.UnsupportedMediaType, (await remote.UploadAsync("d4:info"u8.ToArray())).StatusCode);
        Assert.Equal(
            ("[]", "[]"), (await remote.TextAsync($"torrents/files?{hash}"), await remote.TextAsync($"torrents/pieceStates?{hash}")));
        remote.Http.DefaultRequestHeaders.Add("Origin", "http://elsewhere.test");
        Assert.Equal(403, await remote.StatusAsync("torrents/delete", "hashes=all"));
        Assert.Equal(["dead-0"], await remote.NamesAsync());
    }

    private static IEnumerable<string> Keys(JsonNode reply) => reply.AsObject().Select(pair => pair.Key);
}
