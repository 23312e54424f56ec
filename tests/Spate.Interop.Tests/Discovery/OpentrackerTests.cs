using System.Text.Json;
using Spate.Discovery.Trackers;

namespace Spate.Interop.Tests.Discovery;

public class OpentrackerTests
{
    [Theory]
    [InlineData("http")]
    [InlineData("udp")]
    public async Task Spate_finds_libtorrent_reports_its_completion_and_says_goodbye(string scheme)
    {
        using Payload payload = await Payload.CreateAsync();
        await using Opentracker opentracker = await Opentracker.StartAsync(payload.Hash);
        Uri url = scheme == "udp" ? opentracker.Udp : opentracker.Http;
        await using var observer = new TorrentClient(ClientOptions.NoDiscovery);
        async Task<(int Seeders, int Downloads)> CountAsync() =>
            await observer.OpenTracker(url).ScrapeAsync([payload.Metainfo.Hashes.Primary], Wait.Token) is [var swarm]
                ? (swarm.Seeders, swarm.Downloads)
                : default;

        await using Libtorrent seeder = await Libtorrent.StartAsync();
        await seeder.AddTrackerAsync(await seeder.SeedAsync(payload.TorrentFile, payload.Source), url.ToString());
        await Wait.UntilAsync(async () => (await CountAsync()).Seeders == 1);
        int before = (await CountAsync()).Downloads;

        await using (var client = new TorrentClient(ClientOptions.NoDiscovery))
        {
            await payload.FetchAsync(client, url);
            await Wait.UntilAsync(async () => await CountAsync() == (2, before + 1));
        }

        await Wait.UntilAsync(async () => await CountAsync() == (1, before + 1));
    }

    [Theory]
    [InlineData("http")]
    [InlineData("udp")]
    public async Task Libtorrent_finds_Spate(string scheme)
    {
        using Payload payload = await Payload.CreateAsync();
        await using Opentracker opentracker = await Opentracker.StartAsync(payload.Hash);
        Uri url = scheme == "udp" ? opentracker.Udp : opentracker.Http;
        await using var client = new TorrentClient(ClientOptions.NoDiscovery);
        Torrent seed = await payload.SeedAsync(client, url);
        await Wait.UntilAsync(() => seed.GetTrackers() is [{ State: TrackerState.Working, Seeders: 1 }]);

        await using Libtorrent leecher = await Libtorrent.StartAsync();
        int torrent =
            await leecher.AddAsync($"magnet:?xt=urn:btih:{payload.Hash}&tr={Uri.EscapeDataString(url.ToString())}", payload.Target);
        await leecher.WaitForCompletionAsync(torrent);
        payload.AssertArrived();
    }

    [Fact]
    public async Task The_commands_announce_scrape_and_explain_a_refusal()
    {
        using Payload payload = await Payload.CreateAsync();
        await using Opentracker opentracker = await Opentracker.StartAsync(payload.Hash);
        Task<ProcessResult> RunAsync(params object[] arguments) => SpateCommand.RunAsync(payload.Folder, ["tracker", .. arguments]);
        int port = Ports.Free();

        (await RunAsync("announce", opentracker.Udp, payload.TorrentFile, "--left", 0, "--port", port)).AssertSuccess();
        var answer = JsonElement.Parse((await RunAsync("announce", opentracker.Http, payload.Hash, "--json")).AssertSuccess().Output);
        Assert.Contains($"127.0.0.1:{port}", answer.GetProperty("peers").Deserialize<string[]>());
        Assert.Equal(
            $$"""{"infoHash":"{{payload.Hash}}","seeders":1,"leechers":1,"downloads":0}""" + "\n",
            (await RunAsync("scrape", opentracker.Udp, payload.Hash, "--json")).AssertSuccess().Output);

        ProcessResult refused = await RunAsync("announce", opentracker.Http, new string('a', 40));
        Assert.Equal(1, refused.ExitCode);
        Assert.Contains("not authorized", Assert.Single(refused.ErrorLines));
    }
}
