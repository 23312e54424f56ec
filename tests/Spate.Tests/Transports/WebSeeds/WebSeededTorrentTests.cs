using System.Security.Cryptography;
using Spate.Metadata;
using Spate.Storage;
using static Spate.Testing.RawTorrent;
using static Spate.Tests.Transports.ScriptedHttpServer;

namespace Spate.Tests.Transports.WebSeeds;

/// <summary>Whole clients that have web servers and no peers.</summary>
public sealed class WebSeededTorrentTests : IAsyncDisposable
{
    private const int Half = 500_000;

    private static readonly byte[] Data = TestData.Bytes(2 * Half);


    private readonly TorrentClient _client = new(ClientOptions.NoDiscovery);

    private static AddOptions InMemory => new() { Storage = new MemoryStorage() };

    private static (string, object) Single => ("length", Data.Length);

    public ValueTask DisposeAsync() => _client.DisposeAsync();

    [Fact]
    public async Task A_reader_seeks_and_gets_only_what_is_near()
    {
        await using var server = new ScriptedHttpServer(request => Serve(request, Data));
        Torrent torrent = await AddAsync(Make(Single, ("url-list", server.Url.ToString())), onDemand: true);
        await using Stream film = torrent.Files[0].OpenRead();
        byte[] read = new byte[1000];

        film.Position = 900_000;
        await film.ReadExactlyAsync(read, Wait.Token);

        Assert.Equal(Data[900_000..901_000], read);
        Assert.InRange(torrent.Status.ReceivedBytes, read.Length, Half / 2);
        Assert.All(server.Targets, target => Assert.Equal("/t", target));
    }

    [Theory]
    [InlineData("ignores ranges", "ignores Range requests")]
    [InlineData("lacks the file", "404")]
    [InlineData("has other bytes", "anned")]
    public async Task A_useless_seed_is_dropped_with_the_reason_and_one_added_later_finishes_the_job(string fault, string reason)
    {
        await using var good = new ScriptedHttpServer(request => Serve(request, Data));
        await using var bad = new ScriptedHttpServer(request => fault switch
        {
            "ignores ranges" => new(200, Data),
            "lacks the file" => new(404),
            _ => Serve(request, new byte[Data.Length]),
        });
        Torrent torrent = await AddAsync(Make(Single), onDemand: true);
        IAsyncEnumerable<TorrentEvent> events = torrent.WatchAsync(Wait.Token);
        torrent.SetPiecePriority(30.., Priority.Normal);

        torrent.AddWebSeed(bad.Url);
        await events.OfType<WarningEvent>().FirstAsync(warning => warning.Message.Contains(reason), Wait.Token);
        torrent.AddWebSeed(good.Url);

        await AssertArrivesAsync(torrent);
    }

    [Fact]
    public async Task A_folder_of_one_file_is_asked_for_by_name_and_path_below_a_url_with_a_raw_space()
    {
        await using var server = new ScriptedHttpServer(request =>
            request.Target == "/my%20files/t/a%3A%20%2B%E8%AA%9E" ? Serve(request, Data) : new(404));

        await AssertArrivesAsync(await AddAsync(Make(("files", List(Entry(Data.Length, "a: +語"))), ("url-list", $"{server.Url}my files"))));
    }

    [Fact]
    public async Task Each_file_follows_its_own_redirect_and_one_that_expires_is_renewed()
    {
        int ticket = 0;
        await using var server = new ScriptedHttpServer(request => request.Target switch
        {
            "/t/a" => new(301, null, "Location: /x/one%2Bone"),
            "/x/one%2Bone" => Serve(request, Data[..Half]),
            "/t/b" => new(302, null, $"Location: /ticket/{ticket}"),
            string target when target == $"/ticket/{ticket}" && ++ticket > 0 => Serve(request, Data[Half..], most: 10 * PieceLength),
            _ => new(403),
        });

        await AssertArrivesAsync(
            await AddAsync(Make(("files", List(Entry(Half, "a"), Entry(Half, "b"))), ("url-list", server.Url.ToString()))));

        Assert.Single(server.Targets, "/t/a");
        Assert.True(ticket > 1);
    }

    [Fact]
    public async Task A_script_that_is_busy_at_first_serves_every_piece()
    {
        int asked = 0;
        await using var server = new ScriptedHttpServer(request => Interlocked.Increment(ref asked) == 1
            ? new(503, "1"u8.ToArray())
            : new(200, Data.Chunk(PieceLength).ElementAt(int.Parse(request.Target.Split("&piece=")[1], null))));

        await AssertArrivesAsync(await AddAsync(Make(Single, ("httpseeds", List($"{server.Url}seed.php")))));
    }

    [Fact]
    public async Task A_magnet_link_takes_its_own_torrent_from_xs_and_no_other()
    {
        byte[] file = Make(Single);
        await using var server = new ScriptedHttpServer(request => request.Target switch
        {
            "/wrong" => new(200, Torrent(SingleFile("other"))),
            "/right" => new(200, file),
            _ => Serve(request, Data),
        });
        string link = $"magnet:?xt=urn:btih:{Metainfo.Parse(file).Hashes}&ws={server.Url}data";
        Torrent torrent = await _client.AddAsync($"{link}&xs={server.Url}wrong", InMemory with { Paused = true }, Wait.Token);
        IAsyncEnumerable<TorrentEvent> events = torrent.WatchAsync(Wait.Token);

        torrent.Resume();
        Assert.Contains("another torrent", (await events.OfType<WarningEvent>().FirstAsync(Wait.Token)).Message);
        await _client.AddAsync($"{link}&xs={server.Url}right", InMemory, Wait.Token);

        await AssertArrivesAsync(torrent);
    }

    private static byte[] Make((string, object) content, params (string, object)[] outer) => Torrent(
        Dict(
            content, ("name", "t"), ("piece length", PieceLength), ("pieces", Data.Chunk(PieceLength).SelectMany(SHA1.HashData).ToArray())),
        outer);

    private static async Task AssertArrivesAsync(Torrent torrent)
    {
        await torrent.WaitForMetadataAsync(Wait.Token);
        byte[][] files = await Task.WhenAll(torrent.Files.Select(file => file.ReadAllBytesAsync(Wait.Token)));
        Assert.True(files.SelectMany(bytes => bytes).SequenceEqual(Data));
    }

    private Task<Torrent> AddAsync(byte[] file, bool onDemand = false) =>
        _client.AddAsync(file, InMemory with { OnDemand = onDemand }, Wait.Token);
}
