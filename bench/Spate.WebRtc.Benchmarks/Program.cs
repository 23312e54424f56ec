// bench/webrtc runs this.
using System.Diagnostics;
using System.Globalization;
using Spate;
using Spate.Testing;
using Spate.Testing.Browser;
using Spate.WebRtc;

const int MiB = 1024 * 1024, PieceLength = 256 * 1024, PeersPerTab = 10;
CultureInfo.DefaultThreadCurrentCulture = CultureInfo.InvariantCulture;
int Argument(int index, int otherwise) => index < args.Length ? int.Parse(args[index], CultureInfo.InvariantCulture) : otherwise;
(int size, int rounds, int peers) = (Argument(0, 48), Argument(1, 5), Argument(2, 50));

using var folder = new TempFolder();
await using var chromium = new Chromium();
await using NpmTracker tracker = await NpmTracker.StartAsync();
await using var spate = new TorrentClient(ClientOptions.NoDiscovery with
{
    UseTrackers = true,
    Plugins = [new WebRtcPlugin(new WebRtcOptions { StunServers = [] })],
});
var create = new CreateOptions { PieceLength = PieceLength, Trackers = [tracker.Url] };

List<double> fromBrowser = [], fromSpate = [];
for (int round = 0; round < rounds; round++)
{
    string data = Path.GetDirectoryName(folder.Write($"{round}/film/film.bin", TestData.Bytes(size * MiB, round)))!;
    folder.Write($"{round}/film/notes.txt", [1]);
    await using (WebTorrentTab seeder = await WebTorrentTab.OpenAsync(chromium, tracker))
    {
        fromBrowser.Add(await DownloadAsync(await seeder.SeedAsync(data, PieceLength), folder[$"{round}"]));
    }

    await tracker.WaitForMembersAsync(0);
    Torrent torrent = await spate.SeedAsync(data, create);
    fromSpate.Add(await DownloadAsync(torrent.MagnetLink.ToString(), folder[$"{round}"]));
    await spate.RemoveAsync(torrent);
    await tracker.WaitForMembersAsync(0);
}

Console.WriteLine($"browser to browser  {Summary(fromBrowser)}");
Console.WriteLine($"Spate to browser    {Summary(fromSpate)}");
await FeedManyAsync();
return Median(fromSpate) >= Median(fromBrowser) ? 0 : 1;

async Task<double> DownloadAsync(string magnet, string expected)
{
    await tracker.WaitForMembersAsync(1);
    await using WebTorrentTab tab = await WebTorrentTab.OpenAsync(chromium, tracker);
    await tab.AddAsync(magnet);
    TimeSpan elapsed = await tab.WaitForCompletionAsync();
    await tab.AssertDownloadsAsync(expected);
    return size / elapsed.TotalSeconds;
}

// Each peer has a torrent to itself, or they would feed each other. A trickle holds them back until all are connected.
async Task FeedManyAsync()
{
    int each = Math.Max(1, size / 24);
    spate.Limits = new ClientLimits { Rates = new RateLimits(Upload: 20_000) };
    Torrent[] torrents = await Task.WhenAll(
        Enumerable.Range(0, peers).Select(peer => spate.SeedAsync($"{peer}.bin", TestData.Bytes(each * MiB, peer), create)));
    await tracker.WaitForMembersAsync(peers);
    List<WebTorrentTab> tabs = [];
    foreach (Torrent[] group in torrents.Chunk(PeersPerTab))
    {
        tabs.Add(await WebTorrentTab.OpenAsync(chromium, tracker));
        await Task.WhenAll(group.Select(torrent => tabs[^1].AddAsync(torrent.MagnetLink.ToString())));
        await Wait.UntilAsync(() => Array.TrueForAll(group, torrent => torrent.GetPeers().Count == 1));
    }

    int connected = torrents.Sum(torrent => torrent.GetPeers().Count);
    (long start, TimeSpan cpu) = (Stopwatch.GetTimestamp(), Environment.CpuUsage.TotalTime);
    spate.Limits = new ClientLimits();
    await Task.WhenAll(tabs.Select(tab =>
        tab.Page.WaitForFunctionAsync("client.torrents.every(torrent => torrent.done)", null, new() { PollingInterval = 50 })));
    TimeSpan elapsed = Stopwatch.GetElapsedTime(start);
    using var self = Process.GetCurrentProcess();
    Console.WriteLine(
        $"{connected} peers at once, {each} MiB each: {peers * each / elapsed.TotalSeconds:F1} MiB/s in all, "
        + $"{(Environment.CpuUsage.TotalTime - cpu).TotalSeconds:F1} s of Spate's CPU, {self.Threads.Count} threads");
}

static double Median(List<double> speeds) => speeds.Order().ElementAt(speeds.Count / 2);

static string Summary(List<double> speeds) =>
    $"{Median(speeds):F1} MiB/s (median of {speeds.Count}, {speeds.Min():F1} to {speeds.Max():F1})";
