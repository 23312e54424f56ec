using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Time.Testing;
using Spate.Server.Downloads.Transfers;

namespace Spate.Server.Tests.Downloads;

public sealed class SeedingTests
{
    [Fact]
    public async Task Uploaded_files_are_seeded_to_libtorrent_after_a_restart_until_the_ratio()
    {
        await using TestServer server = await TestServer.StartAsync();
        await using Libtorrent leech = await Libtorrent.StartAsync();
        byte[] content = TestData.Bytes(300_000);
        string download = await server.Admin.SeedAsync(("trip/día 1/a.bin", content), ("trip/../b.txt", [1, 2, 3]));
        await server.Admin.SendAsync(HttpMethod.Patch, download, new { shareLimits = new { ratio = 1 } }).JsonAsync();
        await server.RestartAsync();
        await Wait.UntilAsync(() => server.Get<TorrentClient>().Torrents is [{ Status.State: TorrentState.Seeding }]);
        Assert.Equal(0, server.Get<TransferMonitor>().BusyCount);

        int torrent = await leech.AddAsync((string)(await server.Admin.GetAsync(download))["magnet"], server.Folder["leech"]);
        await leech.ConnectAsync(torrent, new IPEndPoint(IPAddress.Loopback, server.Get<TorrentClient>().Port));
        await leech.WaitForCompletionAsync(torrent);

        Assert.Equal(content, File.ReadAllBytes(server.Folder["leech/trip/día 1/a.bin"]));
        Assert.Equal([1, 2, 3], File.ReadAllBytes(server.Folder["leech/trip/b.txt"]));
        JsonNode stopped = await server.Admin.WaitForAsync(download, now => !(bool)now["isSeeding"]);
        Assert.Equal(("done", true), ((string)stopped["state"], (double)stopped["ratio"] >= 1));
        await Wait.UntilAsync(() => server.Get<TorrentClient>().Torrents.Count == 0);
        Assert.True((bool)(await server.Admin.PostAsync($"{download}/resume"))["isSeeding"]);
    }

    [Fact]
    public async Task Seeding_ends_after_its_time_and_finished_downloads_expire()
    {
        var time = new FakeTimeProvider(DateTimeOffset.UtcNow);
        await using TestServer server =
            await TestServer.StartAsync(services => services.AddSingleton<TimeProvider>(time), "seed-time=2h", "expire-after=1d");
        string kept = await server.Admin.SeedAsync(("kept", [1]));
        string download = await server.Admin.SeedAsync(("a.bin", [2]));
        JsonNode edited =
            await server.Admin.SendAsync(HttpMethod.Patch, download, new { shareLimits = new { }, neverExpires = false }).JsonAsync();
        Assert.Equal(time.GetUtcNow().AddDays(1), (DateTimeOffset)edited["expiresAt"]);

        time.Advance(TimeSpan.FromMinutes(119));
        Assert.True((bool)(await server.Admin.GetAsync(download))["isSeeding"]);
        await server.Admin.WaitForAsync(download, now => Tick() && !(bool)now["isSeeding"]);

        time.Advance(TimeSpan.FromDays(1));
        await Wait.UntilAsync(() => Tick() && !Directory.Exists(server.Folder[$"data/downloads/{edited["infoHash"]}"]));
        await server.Admin.OpenAsync(download).RefusedAsync(HttpStatusCode.NotFound);
        Assert.True((bool)(await server.Admin.GetAsync(kept))["isSeeding"]);

        bool Tick()
        {
            time.Advance(TimeSpan.FromMinutes(1));
            return true;
        }
    }
}
