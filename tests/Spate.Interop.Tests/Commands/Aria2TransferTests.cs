using System.Text;
using Spate.Metadata;
using static Spate.Interop.Tests.Commands.Fixtures;

namespace Spate.Interop.Tests.Commands;

/// <summary>Neither side is told of the other: they meet at the tracker.</summary>
public class Aria2TransferTests
{
    [Theory]
    [InlineData("http")]
    [InlineData("udp")]
    public async Task A_magnet_comes_from_aria2(string scheme)
    {
        using var home = new TempFolder();
        Metainfo torrent = await DescribeAsync(home);
        await using Opentracker tracker = await Opentracker.StartAsync($"{torrent.Hashes}");
        Uri url = scheme == "udp" ? tracker.Udp : tracker.Http;
        await using ChildProcess seeder = StartAria2(home, url, "-d", home["source"], "-V", "--seed-ratio=0", home["album.torrent"]);
        await WaitForSeederAsync(tracker, torrent);

        string magnet = (torrent.ToMagnetLink() with { Trackers = [url] }).ToString();
        (await SpateCommand.RunAsync(home, ["get", magnet, "-o", "out", .. SpateCommand.Alone])).AssertSuccess();

        TestData.AssertSameTree(home["source"], home["out"]);
    }

    [Theory]
    [InlineData("http")]
    [InlineData("udp")]
    public async Task Aria2_gets_the_printed_magnet(string scheme)
    {
        using var home = new TempFolder();
        Metainfo torrent = await DescribeAsync(home);
        await using Opentracker tracker = await Opentracker.StartAsync($"{torrent.Hashes}");
        Uri url = scheme == "udp" ? tracker.Udp : tracker.Http;
        await using ChildProcess seed = SpateCommand.Start(
            home, ["seed", "album.torrent", "--data", "source", "--tracker", url, .. SpateCommand.AloneOn(0)]);
        string magnet = await seed.ReadLineAsync();
        await WaitForSeederAsync(tracker, torrent);

        await using ChildProcess leecher = StartAria2(home, url, "-d", home["out"], "--seed-time=0", magnet);

        (await leecher.WaitForExitAsync()).AssertSuccess();
        TestData.AssertSameTree(home["source"], home["out"]);
    }

    private static async Task<Metainfo> DescribeAsync(TempFolder home)
    {
        Metainfo torrent = await TorrentCreator.CreateAsync(Album(home));
        await torrent.SaveAsync(home["album.torrent"]);
        return torrent;
    }

    // aria2 speaks to UDP trackers only through its DHT's socket. It has no built-in routers.
    private static ChildProcess StartAria2(TempFolder home, Uri tracker, params object[] arguments) => new(Require.Program("aria2c"),
    [
        "--no-conf", "-q", "--disable-ipv6", "--bt-enable-lpd=false", $"--bt-tracker={tracker}", $"--listen-port={Ports.Free()}",
        $"--enable-dht={(tracker.Scheme == "udp" ? "true" : "false")}", $"--dht-listen-port={Ports.Free()}",
        $"--dht-file-path={home["dht.dat"]}", .. arguments,
    ]);

    private static async Task WaitForSeederAsync(Opentracker tracker, Metainfo torrent)
    {
        using var http = new HttpClient();
        string hash = string.Concat($"{torrent.Hashes}".Chunk(2).Select(pair => "%" + new string(pair)));
        var scrape = new Uri(tracker.Http, $"/scrape?info_hash={hash}");
        await Wait.UntilAsync(async () => Encoding.Latin1.GetString(await http.GetByteArrayAsync(scrape)).Contains("8:completei1e"));
    }
}
