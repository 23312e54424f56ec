using System.IO.Compression;
using System.Text.RegularExpressions;

namespace Spate.Soak;

/// <summary>The downloads, peers and readers. Each round has torrents, peers and a tracker that the server has never met.</summary>
internal sealed partial class Churn(WatchedServer server, LibtorrentDht dht, Tally tally) : IAsyncDisposable
{
    /// <summary>The downloads that outlast the rounds: one that never ends, and a seed.</summary>
    public const int Standing = 2;

    private const int Size = 2 << 20;

    private static readonly object OnlyUtp = new
    {
        enable_incoming_utp = true,
        enable_outgoing_utp = true,
        enable_incoming_tcp = false,
        enable_outgoing_tcp = false,
    };

    private readonly Seeder _inDht = new(dht.Session);
    private byte[] _endlessContent;
    private string _endlessLink;
    private string _seedLink;
    private int _contents;

    /// <summary>The path of a download that is too slow to end within the soak.</summary>
    public string Endless { get; private set; }

    private ApiClient Admin => server.Admin;

    public static async Task<Churn> StartAsync(WatchedServer server, LibtorrentDht dht, TimeSpan length, Tally tally)
    {
        var churn = new Churn(server, dht, tally);
        churn._endlessContent = churn.NewContent((int)length.TotalSeconds * 2 * Seeder.Trickle);
        Seeded endless = await churn._inDht.SeedAsync("endless", churn._endlessContent, Seeder.Trickle);
        churn.Endless = await server.Admin.AddAsync(endless.Magnet);
        churn._endlessLink = WithoutPeer(endless);
        churn._seedLink = (string)(await server.Admin.GetAsync(await server.Admin.SeedAsync(("seed", churn.NewContent()))))["magnet"];
        return churn;
    }

    public async Task RunAsync(int round)
    {
        // Both are killed at the end, with connections open. TCP then resets, while uTP only falls silent.
        using var scratch = new TempFolder();
        await using Seeder tcp = await Seeder.StartAsync();
        await using var utp = new Seeder(await Libtorrent.StartAsync(OnlyUtp));
        (byte[] first, byte[] second, byte[] frames) = (NewContent(), NewContent(), NewContent(8 * Size));
        Seeded folder = await tcp.SeedAsync([($"folder {round}/a", first), ($"folder {round}/b/c", second)]);
        Seeded hybrid = await utp.SeedAsync([($"hybrid {round}", first)], version: "hybrid");
        Seeded film = await (round % 2 == 0 ? tcp : utp).SeedAsync([($"film {round}", frames)], 16 * Seeder.Trickle, 65536, "v2");
        await using Opentracker tracker = await Opentracker.StartAsync(
            [.. Hashes().Matches(folder.Magnet + hybrid.Magnet).Select(hash => hash.Groups[1].Value)]);
        string byHttp = await TrackedAsync(tcp, folder, tracker.Http);
        string byUdp = await TrackedAsync(utp, hybrid, tracker.Udp);

        await Task.WhenAll(
            FinishAsync("finished over TCP by an HTTP tracker", byHttp, first, second),
            FinishAsync("finished over uTP by a UDP tracker", byUdp, first),
            FinishByDhtAsync(round),
            StreamAndGiveUpAsync(film, frames, round),
            SeekAsync(Endless, _endlessContent),
            LeechAsync(tcp.Peer, scratch["tcp"], "TCP"),
            LeechAsync(utp.Peer, scratch["utp"], "uTP"));
        Assert.Equal(Standing, (int)(await Admin.GetAsync("v1/downloads"))["total"]);
        Assert.Equal("downloading", (string)(await Admin.GetAsync(Endless))["state"]);
    }

    public ValueTask DisposeAsync() => _inDht.DisposeAsync();

    private static string WithoutPeer(Seeded seeded) => seeded.Magnet.Split("&x.pe=")[0];

    private static async Task<string> TrackedAsync(Seeder seeder, Seeded seeded, Uri tracker)
    {
        await seeder.Peer.AddTrackerAsync(seeded.Number, tracker.ToString());
        string listed = $"result = torrents[{seeded.Number}].status().num_complete > 0";
        await Wait.UntilAsync(async () => (await seeder.Peer.RunAsync(listed)).GetBoolean());
        return $"{WithoutPeer(seeded)}&tr={Uri.EscapeDataString(tracker.ToString())}";
    }

    /// <summary>A v1 hash, or the part of a v2 hash that trackers and the DHT know.</summary>
    [GeneratedRegex("(?:btih:|btmh:1220)([0-9a-f]{40})")]
    private static partial Regex Hashes();

    private byte[] NewContent(int size = Size) => TestData.Bytes(size, Interlocked.Increment(ref _contents));

    private async Task FinishByDhtAsync(int round)
    {
        byte[] content = NewContent();
        Seeded seeded = await _inDht.SeedAsync($"found {round}", content);
        await dht.UntilAsync($"""
            torrents[{seeded.Number}].force_dht_announce()
            time.sleep(0.3)
            result = wait(lt.dht_get_peers_reply_alert, lambda: session.dht_get_peers(torrents[{seeded.Number}].info_hash())) and True
            """);
        await FinishAsync("finished by the DHT", WithoutPeer(seeded), content);
        await dht.Session.RunAsync($"session.remove_torrent(torrents[{seeded.Number}], session.delete_files)");
    }

    private async Task FinishAsync(string what, string source, params byte[][] files)
    {
        string download = await Admin.AddAsync(new { source, compress = files.Length > 1 });
        await Admin.WaitForAsync(download, "done");
        using var zip = new ZipArchive(new MemoryStream(await Admin.BytesAsync($"{download}/zip")));
        Assert.Equal(files.Length, zip.Entries.Count);
        foreach ((ZipArchiveEntry entry, byte[] content) in zip.Entries.OrderBy(entry => entry.FullName).Zip(files))
        {
            byte[] unzipped = new byte[entry.Length];
            await using Stream stream = entry.Open();
            await stream.ReadExactlyAsync(unzipped);
            Assert.True(content.AsSpan().SequenceEqual(unzipped), $"{entry.FullName} differs.");
        }

        (await Admin.OpenAsync($"{download}/zip")).Dispose();
        await Admin.DeleteAsync(download);
        tally.Add($"downloads {what}, zipped and deleted");
    }

    private async Task StreamAndGiveUpAsync(Seeded film, byte[] content, int round)
    {
        string download = await Admin.AddAsync(film.Magnet);
        string dead = await Admin.AddAsync(Seeder.DeadLink(round));
        await SeekAsync(download, content);
        await Admin.PostAsync($"{download}/pause");
        await Admin.WaitForAsync(download, "paused");
        await Admin.PostAsync($"{download}/resume");
        await Admin.WaitForAsync(download, "downloading");
        await SeekAsync(download, content);

        using HttpResponseMessage reader = await Admin.OpenAsync($"{download}/files/0");
        await Admin.DeleteAsync(download);
        await Admin.DeleteAsync(dead);
        tally.Add("downloads paused, resumed and deleted under a reader");
        tally.Add("links deleted while they looked for metadata");
    }

    /// <summary>Opens the rest of the file at random places, and leaves: after some bytes, or while still waiting for them.</summary>
    private async Task SeekAsync(string download, byte[] content)
    {
        byte[] read = new byte[4096];
        for (int seek = 0; seek < 6; seek++)
        {
            int offset = Random.Shared.Next(content.Length - read.Length);
            bool isPatient = seek % 3 == 0;
            using var patience = new CancellationTokenSource(isPatient ? Wait.Limit : TimeSpan.FromMilliseconds(30));
            try
            {
                using HttpResponseMessage response =
                    await Admin.OpenAsync($"{download}/files/0", patience.Token, $"Range: bytes={offset}-");
                Assert.Equal(HttpStatusCode.PartialContent, response.StatusCode);
                await (await response.Content.ReadAsStreamAsync(patience.Token)).ReadExactlyAsync(read, patience.Token);
                Assert.Equal(content[offset..(offset + read.Length)], read);
                tally.Add("range reads checked and abandoned");
            }
            catch (OperationCanceledException) when (!isPatient)
            {
                tally.Add("range reads abandoned while waiting");
            }
        }
    }

    private async Task LeechAsync(Libtorrent peer, string folder, string transport)
    {
        int seed = await peer.AddAsync($"{_seedLink}&x.pe={server.Peer}", folder);
        await peer.AddAsync($"{_endlessLink}&x.pe={server.Peer}", folder);
        await peer.WaitForCompletionAsync(seed);
        tally.Add($"peers served over {transport} and killed");
    }
}
