using System.IO.Compression;
using System.Net.WebSockets;

namespace Spate.Server.Tests.Downloads;

public sealed class LifeCycleTests
{
    private static readonly (string Path, byte[] Bytes)[] Album =
        [("album/a.bin", TestData.Bytes(100_000, 1)), ("album/b.bin", TestData.Bytes(200_000, 2)),
            ("album/empty", []), ("album/sub/c.bin", new byte[300_000])];

    [Theory]
    [InlineData("v1")]
    [InlineData("v2")]
    [InlineData("hybrid")]
    public async Task A_magnet_link_becomes_files_and_a_compressed_zip_with_every_stage_pushed(string version)
    {
        await using TestServer server = await TestServer.StartAsync();
        await using Seeder seeder = await Seeder.StartAsync();
        Seeded torrent = await seeder.SeedAsync(Album, version: version);
        using ClientWebSocket events = await server.Admin.ConnectAsync();

        using HttpResponseMessage added =
            await server.Admin.SendAsync(HttpMethod.Post, "v1/downloads", new { source = torrent.Magnet, compress = true });
        string download = added.Headers.Location.OriginalString;
        List<string> states = [];
        while (states is not [.., "done"])
        {
            states.Add((string)(await events.NextAsync())["download"]["state"]);
        }

        Assert.Equal(HttpStatusCode.Created, added.StatusCode);
        Assert.Equal(["metadata", "downloading", "zipping", "done"], states.Distinct().Where(state => state != "queued"));
        await server.RestartAsync();
        JsonNode done = await server.Admin.GetAsync(download);
        Assert.Equal(
            ("album", "done", 1.0, true), ((string)done["name"], (string)done["state"], (double)done["progress"], (bool)done["isSeeding"]));
        foreach (JsonNode file in done["files"].AsArray())
        {
            Assert.Equal(
                Album.Single(own => own.Path == (string)file["path"]).Bytes,
                await server.Admin.BytesAsync($"{download}/files/{file["index"]}"));
        }

        byte[] zip = await server.Admin.BytesAsync($"{download}/zip");
        Assert.InRange(zip.Length, 300_000, 310_000);
        ZipFile.ExtractToDirectory(new MemoryStream(zip), server.Folder["unzipped"]);
        TestData.AssertSameTree(torrent.Folder, server.Folder["unzipped"]);

        await server.Admin.DeleteAsync(download);
        await server.Admin.OpenAsync(download).RefusedAsync(HttpStatusCode.NotFound);
        Assert.Empty(Directory.GetFiles(server.Folder["data/downloads"], "*", SearchOption.AllDirectories));
    }

    [Fact]
    public async Task Nothing_is_fetched_before_files_are_chosen_and_more_can_be_chosen_later()
    {
        await using TestServer server = await TestServer.StartAsync();
        await using Seeder seeder = await Seeder.StartAsync();
        Seeded torrent = await seeder.SeedAsync(Album);

        string download = await server.Admin.AddAsync(new { source = torrent.Magnet, chooseFiles = true });
        JsonArray files = (await server.Admin.WaitForAsync(download, "choosing"))["files"].AsArray();
        int Index(string path) => (int)files.Single(file => (string)file["path"] == path)["index"];
        Assert.Equal(0, await seeder.SentAsync(torrent));
        await server.Admin.SendAsync(HttpMethod.Post, $"{download}/choose", new { files = Array.Empty<int>() })
            .RefusedAsync(HttpStatusCode.BadRequest);
        await server.Admin.PostAsync($"{download}/choose", new { files = new[] { Index("album/a.bin") } });

        Assert.Equal(100_000, (long)(await server.Admin.WaitForAsync(download, "done"))["length"]);
        Assert.Equal(Album[0].Bytes, await server.Admin.BytesAsync($"{download}/files/{Index("album/a.bin")}"));
        await server.Admin.OpenAsync($"{download}/files/{Index("album/b.bin")}").RefusedAsync(HttpStatusCode.Conflict);

        await server.RestartAsync();
        await server.Admin.SendAsync(
            HttpMethod.Patch, $"{download}/priorities", new Dictionary<int, string> { [Index("album/b.bin")] = "high" }).JsonAsync();
        Assert.Equal(300_000, (long)(await server.Admin.WaitForAsync(download, "done"))["length"]);
        Assert.Equal(Album[1].Bytes, await server.Admin.BytesAsync($"{download}/files/{Index("album/b.bin")}"));
    }

    [Fact]
    public async Task A_pause_holds_through_a_restart_and_keeps_the_progress()
    {
        await using TestServer server = await TestServer.StartAsync();
        await using Seeder seeder = await Seeder.StartAsync();
        byte[] content = TestData.Bytes(4 << 20);
        Seeded torrent = await seeder.SeedAsync("a.bin", content, Seeder.Trickle);
        string download = await server.Admin.AddAsync(torrent.Magnet);
        await server.Admin.WaitForAsync(download, now =>
            (double)now["progress"] > 0 && (long)now["speed"] > 0 && (long?)now["secondsLeft"] > 0 && (int)now["peers"] == 1);
        Assert.Single((await server.Admin.GetAsync($"{download}/detail"))["peers"].AsArray());

        double progress = (double)(await server.Admin.PostAsync($"{download}/pause"))["progress"];
        await server.RestartAsync();

        JsonNode paused = await server.Admin.GetAsync(download);
        Assert.Equal(("paused", progress), ((string)paused["state"], (double)paused["progress"]));
        await server.Admin.WaitForAsync($"{download}/detail", detail => detail["pieceMap"].AsArray().Any(cell => (int)cell == 100));
        await server.Admin.OpenAsync($"{download}/files/0").RefusedAsync(HttpStatusCode.Conflict);
        await seeder.UnleashAsync(torrent);
        await server.Admin.PostAsync($"{download}/resume");
        await server.Admin.WaitForAsync(download, "done");
        Assert.Equal(content, await server.Admin.BytesAsync($"{download}/files/0"));
    }

    [Fact]
    public async Task Two_torrents_of_one_name_do_not_collide()
    {
        await using TestServer server = await TestServer.StartAsync();
        await using Seeder seeder = await Seeder.StartAsync();
        byte[][] contents = [TestData.Bytes(50_000, 1), TestData.Bytes(50_000, 2)];
        string first = await server.Admin.AddAsync((await seeder.SeedAsync("a.bin", contents[0])).Magnet);
        string second = await server.Admin.AddAsync((await seeder.SeedAsync("a.bin", contents[1])).Magnet);
        await server.Admin.WaitForAsync(first, "done");
        await server.Admin.WaitForAsync(second, "done");

        Assert.Equal(contents[0], await server.Admin.BytesAsync($"{first}/files/0"));
        await server.Admin.DeleteAsync(first);
        Assert.Equal(contents[1], await server.Admin.BytesAsync($"{second}/files/0"));
    }

    [Fact]
    public async Task A_file_that_was_moved_away_is_fetched_again_only_by_a_recheck()
    {
        await using TestServer server = await TestServer.StartAsync();
        await using Seeder seeder = await Seeder.StartAsync();
        Seeded torrent = await seeder.SeedAsync("a.bin", Album[0].Bytes);
        string download = await server.Admin.AddAsync(ApiClient.Form(("a.torrent", torrent.Torrent)));
        using HttpResponseMessage again = await server.Admin.SendAsync(HttpMethod.Post, "v1/downloads", new { source = torrent.Magnet });
        JsonNode done = await server.Admin.WaitForAsync(download, "done");
        Assert.Equal(HttpStatusCode.OK, again.StatusCode);

        await server.RestartAsync(() => File.Delete(server.Folder[$"data/downloads/{done["infoHash"]}/a.bin"]));

        Assert.Contains("gone from the disk", await server.Admin.OpenAsync($"{download}/files/0").RefusedAsync(HttpStatusCode.Conflict));
        await server.Admin.PostAsync($"{download}/recheck");
        await server.Admin.WaitForAsync(download, "done");
        Assert.Equal(Album[0].Bytes, await server.Admin.BytesAsync($"{download}/files/0"));
    }

    [Fact]
    public async Task Bad_input_is_refused_with_its_cause()
    {
        await using TestServer server = await TestServer.StartAsync();
        object[] bodies =
        [
            new { },
            new { source = "" },
            new { source = "magnet:?xt=urn:btih:123" },
            new { source = 7 },
            new { source = Seeder.DeadLink(1), tags = (string[])null },
            new { source = Seeder.DeadLink(1), category = "a\nb" },
            new StringContent("{", null, "application/json"),
            ApiClient.Form(("a.torrent", "<html>Log in first</html>"u8.ToArray())),
        ];

        foreach (object body in bodies)
        {
            Assert.NotEmpty(await server.Admin.SendAsync(HttpMethod.Post, "v1/downloads", body).RefusedAsync(HttpStatusCode.BadRequest));
        }

        await server.Admin.SendAsync(HttpMethod.Post, "v1/downloads", new StringContent("x"))
            .RefusedAsync(HttpStatusCode.UnsupportedMediaType);
        await server.Admin.OpenAsync("v1/downloads?limit=many").RefusedAsync(HttpStatusCode.BadRequest);
        await server.Admin.OpenAsync("v1/downloads/7").RefusedAsync(HttpStatusCode.NotFound);
        Assert.Equal(0, (int)(await server.Admin.GetAsync("v1/downloads"))["total"]);
    }
}
