using System.Security.Cryptography;
using System.Text.Json;

namespace Spate.Server.Tests.QBittorrent;

public sealed class InteropTests
{
    [Fact]
    public async Task The_npm_client_drives_a_download_from_start_to_end()
    {
        string package = Require.NpmPackage("@ctrl/qbittorrent");
        await using Seeder seeder = await Seeder.StartAsync();
        await using TestServer server = await TestServer.StartAsync();
        Seeded album = await seeder.SeedAsync([("Album/a.ogg", TestData.Bytes(32_768, 1)), ("Album/b.ogg", TestData.Bytes(20_000, 2))]);
        (string, object)[] film = [.. RawTorrent.SingleFile("Café.mkv"), ("private", 1)];
        string torrent = server.Folder.Write("a.torrent", RawTorrent.Torrent([.. film.OrderBy(entry => entry.Item1)]));
        string script = Path.GetFullPath(Path.Combine(package, "../../../Spate.Server.Tests/QBittorrent/npm-client.mjs"));
        (await ChildProcess.RunAsync(Require.Program("node"), script, server.Url, TestServer.Password, album.Magnet, torrent))
            .AssertSuccess();
    }

    [Fact]
    public async Task Replies_have_every_key_of_qBittorrents_own_with_the_same_type()
    {
        using var profile = new TempFolder();
        int port = Ports.Free();
        await using ChildProcess qBittorrent = StartQBittorrent(profile, port);
        await using TestServer server = await TestServer.StartAsync();
        await Ports.WaitUntilListeningAsync(port);
        using Remote theirs = await Remote.LogInAsync(new Uri($"http://127.0.0.1:{port}/"));
        using Remote ours = await Remote.LogInAsync(server.Url);

        using var tracker = new Canary();
        string site = $"http://127.0.0.1:{tracker.Port}/";
        var album = RawTorrent.Folder("Album", RawTorrent.Entry(100, "a.ogg"), RawTorrent.Entry(200, "b.ogg"));
        byte[] torrent = RawTorrent.Torrent(album, ("announce", site), ("url-list", site));
        string hash = Metadata.Metainfo.Parse(torrent).Hashes.Primary.ToString();
        foreach (Remote remote in new[] { theirs, ours })
        {
            await remote.PostAsync("torrents/createCategory", "category=music");
            Assert.Equal("Ok.", await remote.AddAsync(torrent, "paused=true", "category=music", "tags=b,a"));
            await remote.WaitForAsync(hash, "pausedDL", "stoppedDL");
        }

        string[] aboutOne = ["torrents/properties", "torrents/files", "torrents/trackers", "torrents/webseeds", "torrents/pieceStates"];
        string[] paths =
        [
            "torrents/info", "torrents/categories", "torrents/tags", "sync/maindata", "transfer/info", "transfer/speedLimitsMode",
            "transfer/downloadLimit", "app/buildInfo", .. aboutOne.Select(path => $"{path}?hash={hash}"),
        ];
        List<string> differences = [];
        foreach (string path in paths)
        {
            differences.AddRange(Compare(path, await theirs.GetAsync(path), await ours.GetAsync(path)));
        }

        // Spate has only some of the preferences.
        differences.AddRange(Compare("preferences", await theirs.GetAsync("app/preferences"), await ours.GetAsync("app/preferences"))
            .Where(difference => !difference.EndsWith("is missing", StringComparison.Ordinal)));
        Assert.True(differences is [], string.Join('\n', differences));

        (JsonNode expected, JsonNode actual) = ((await theirs.GetAsync("torrents/info"))[0], (await ours.GetAsync("torrents/info"))[0]);
        string[] same =
            ["hash", "name", "size", "amount_left", "progress", "eta", "category", "priority", "ratio_limit", "seeding_time_limit"];
        Assert.Equal(same.Select(key => $"{key}={expected[key]}"), same.Select(key => $"{key}={actual[key]}"));
    }

    private static IEnumerable<string> Compare(string path, JsonNode theirs, JsonNode ours) => (theirs, ours) switch
    {
        (_, null) => [$"{path} is missing"],
        (JsonObject fields, JsonObject) => fields.SelectMany(field => Compare($"{path}.{field.Key}", field.Value, ours[field.Key])),
        (JsonArray items, JsonArray others) when items.Count == others.Count =>
            items.SelectMany((item, index) => Compare($"{path}[{index}]", item, others[index])),
        (JsonValue, JsonValue) when KindOf(theirs) == KindOf(ours) => [],
        _ => [$"{path}: {theirs.ToJsonString()} against {ours.ToJsonString()}"],
    };

    private static JsonValueKind KindOf(JsonNode value) =>
        value.GetValueKind() is JsonValueKind.False ? JsonValueKind.True : value.GetValueKind();

    private static ChildProcess StartQBittorrent(TempFolder profile, int port)
    {
        byte[] salt = TestData.Bytes(16);
        byte[] key = Rfc2898DeriveBytes.Pbkdf2(TestServer.Password, salt, 100_000, HashAlgorithmName.SHA512, 64);
        profile.Write("qBittorrent/config/qBittorrent.conf", System.Text.Encoding.ASCII.GetBytes($"""
            [LegalNotice]
            Accepted=true
            [BitTorrent]
            Session\DHTEnabled=false
            Session\LSDEnabled=false
            Session\PeXEnabled=false
            Session\InterfaceAddress=127.0.0.1
            Session\Port={Ports.Free()}
            Session\QueueingSystemEnabled=true
            [Network]
            PortForwardingEnabled=false
            [Preferences]
            Connection\ResolvePeerCountries=false
            WebUI\Address=127.0.0.1
            WebUI\Port={port}
            WebUI\UseUPnP=false
            WebUI\Password_PBKDF2="@ByteArray({Convert.ToBase64String(salt)}:{Convert.ToBase64String(key)})"
            """));
        return new ChildProcess(Require.Program("qbittorrent-nox"), [$"--profile={profile.Root}"]);
    }
}
