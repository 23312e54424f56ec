using System.Net.Http.Headers;

namespace Spate.Server.Tests.QBittorrent;

/// <summary>The calls that Sonarr makes, in its order and its spellings, with the conditions on which it goes on.</summary>
public sealed class SonarrTests
{
    [Fact]
    public async Task Its_connection_test_passes_and_it_logs_in_again_after_a_restart()
    {
        await using TestServer server = await TestServer.StartAsync("base-path=/spate");
        using var sonarr = new Remote(server.Url);
        sonarr.Http.DefaultRequestHeaders.Authorization = new AuthenticationHeaderValue("Basic", "Og==");
        Assert.Equal(403, await sonarr.StatusAsync("app/webapiVersion"));
        Assert.Equal("Fails.", await sonarr.PostAsync("auth/login", "username=admin", "password=wrong"));
        Assert.Equal("Ok.", await sonarr.PostAsync("auth/login", "username=admin", $"password={TestServer.Password}"));
        Assert.Equal("2.11.4", await sonarr.TextAsync("app/webapiVersion"));

        JsonNode preferences = await sonarr.GetAsync("app/preferences");
        Assert.Equal(
            (0, true, false), ((int)preferences["max_ratio_act"], (bool)preferences["queueing_enabled"], (bool)preferences["dht"]));
        Assert.Equal((true, 2), ((bool)preferences["max_ratio_enabled"], (double)preferences["max_ratio"]));
        Assert.True(Directory.Exists((string)preferences["save_path"]));

        Assert.Equal("{}", await sonarr.TextAsync("torrents/categories"));
        Assert.Equal("", await sonarr.PostAsync("torrents/createCategory", "category=tv-sonarr"));
        Assert.Equal("[]", await sonarr.TextAsync("torrents/info?category=tv-sonarr"));

        await server.RestartAsync();
        using var withKey = new Remote(server.Url);
        Assert.Equal(403, await withKey.StatusAsync("torrents/categories"));
        withKey.Http.DefaultRequestHeaders.Authorization = new AuthenticationHeaderValue("Bearer", server.Admin.Token);
        Assert.Equal("""{"tv-sonarr":{"name":"tv-sonarr","savePath":""}}""", await withKey.TextAsync("torrents/categories"));
    }

    [Fact]
    public async Task A_release_is_grabbed_imported_seeded_to_its_limit_and_removed()
    {
        await using Seeder seeder = await Seeder.StartAsync();
        await using TestServer server = await TestServer.StartAsync();
        Seeded season = await seeder.SeedAsync(
            [("Show.S01/e1.mkv", TestData.Bytes(40_000, 1)), ("Show.S01/e2.mkv", TestData.Bytes(30_000, 2))], version: "hybrid");
        string hash = Remote.HashOf(season.Magnet);
        using Remote sonarr = await Remote.LogInAsync(server.Url);

        string[] grab = [$"urls={season.Magnet}", "category=tv-sonarr", "stopped=False", "contentLayout=Original", "ratioLimit=1,5",
            "seedingTimeLimit=-2"];
        Assert.Equal("Ok.", await sonarr.PostAsync("torrents/add", grab));
        Assert.Equal(200, await sonarr.StatusAsync($"torrents/properties?hash={hash}"));
        await sonarr.PostAsync("torrents/topPrio", $"hashes={hash}");
        Assert.Equal("Fails.", await sonarr.PostAsync("torrents/add", grab));

        JsonNode done = await sonarr.WaitForAsync(hash, "stalledUP", "uploading");
        string content = (string)done["content_path"];
        TestData.AssertSameTree(Path.Combine(season.Folder, "Show.S01"), content);
        Assert.Equal(Path.GetDirectoryName(content), (string)done["save_path"]);
        Assert.StartsWith(await sonarr.TextAsync("app/defaultSavePath") + "/", content);
        Assert.Equal((hash, 70_000, 1.5, -2),
            ((string)done["hash"], (int)done["size"], (double)done["ratio_limit"], (int)done["seeding_time_limit"]));
        Assert.Equal(["Show.S01"], await sonarr.NamesAsync("category=tv-sonarr"));
        JsonNode files = await sonarr.GetAsync($"torrents/files?hash={hash}");
        Assert.Equal(("Show.S01/e1.mkv", "[3,4]"), ((string)files[0]["name"], files[1]["piece_range"].ToJsonString()));

        await sonarr.PostAsync("torrents/setShareLimits", $"hashes={hash}", "ratioLimit=-2", "seedingTimeLimit=0");
        await sonarr.WaitForAsync(hash, "stoppedUP");
        await sonarr.PostAsync("torrents/start", "hashes=all");
        Assert.Equal(0, (int)(await sonarr.WaitForAsync(hash, "stoppedUP"))["seeding_time_limit"]);

        Assert.Equal(409, await sonarr.StatusAsync("torrents/setCategory", $"hashes={hash}", "category=imported"));
        File.Move(Path.Combine(content, "e1.mkv"), server.Folder["library.mkv"]);
        await sonarr.PostAsync("torrents/delete", $"hashes={hash}", "deleteFiles=true");
        Assert.Empty(await sonarr.NamesAsync());
        Assert.False(Directory.Exists(content));

        Seeded film = await seeder.SeedAsync("Film.mkv", TestData.Bytes(1000));
        hash = Remote.HashOf(film.Magnet);
        Assert.Equal("Ok.", await sonarr.AddAsync(film.Torrent, "category=radarr", "paused=True"));
        await sonarr.WaitForAsync(hash, "stoppedDL");
        await server.Admin.AddAsync(film.Magnet); // names the peer
        await sonarr.PostAsync("torrents/setForceStart", $"hashes={hash}", "value=true");
        content = (string)(await sonarr.WaitForAsync(hash, "stalledUP", "uploading"))["content_path"];
        await sonarr.PostAsync("torrents/delete", $"hashes={hash}");
        Assert.Equal(TestData.Bytes(1000), File.ReadAllBytes(content));
    }
}
