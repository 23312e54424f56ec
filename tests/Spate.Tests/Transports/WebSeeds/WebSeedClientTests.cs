using System.Text;
using Microsoft.Extensions.Time.Testing;
using Spate.Limits;
using Spate.Metadata;
using Spate.Transports.WebSeeds;
using static Spate.Tests.Transports.ScriptedHttpServer;

namespace Spate.Tests.Transports.WebSeeds;

public sealed class WebSeedClientTests : IAsyncDisposable
{
    private const int PieceLength = 16384;

    private static readonly byte[] Data = TestData.Bytes(50_000);

    private readonly TestGateway _gateway = new();
    private readonly FakeTimeProvider _time = new();

    public ValueTask DisposeAsync() => _gateway.DisposeAsync();

    [Fact]
    public async Task A_run_spans_files_and_reads_padding_as_zeros()
    {
        await using var server = new ScriptedHttpServer(request => Serve(request, request.Target == "/t/a" ? Data[..10_000] : Data));
        using WebSeedClient seed = Seed(server.Url, Folder("t", ("a", 10_000), ("empty", 0), (".pad/6384", 6384), ("sub/b", 50_000)));

        Assert.Equal((byte[])[.. Data[9000..10_000], .. new byte[6384], .. Data[..2616]], await ReadAsync(seed, 9000, 10_000));
        Assert.Equal(["/t/a", "/t/sub/b"], server.Targets);
    }

    [Fact]
    public async Task A_server_that_ignores_ranges_is_dropped_with_the_reason_before_its_body_is_read()
    {
        await using var server = new ScriptedHttpServer(_ => new(200, null, "Content-Length: 50000") { Then = UntilHungUpAsync });
        using WebSeedClient seed = Seed(server.Url, Single("a"));

        WebSeedException error = await Assert.ThrowsAsync<WebSeedException>(() => ReadAsync(seed, 20_000, 100));

        Assert.Equal((true, "The web seed ignores Range requests."), (error.IsPermanent, error.Message));
    }

    [Theory]
    [InlineData("Content-Range: bytes 0-99/50000", "another range")]
    [InlineData("Content-Range: bytes 20000-20099/60000", "60000 bytes, not 50000")]
    [InlineData("X: y", "another range")]
    public async Task A_part_of_something_else_is_refused(string header, string reason)
    {
        await using var server = new ScriptedHttpServer(_ => new(206, new byte[100], header));
        using WebSeedClient seed = Seed(server.Url, Single("a"));

        Assert.Contains(reason, (await Assert.ThrowsAsync<WebSeedException>(() => ReadAsync(seed, 20_000, 100))).Message);
    }

    [Fact]
    public async Task A_server_that_gives_short_ranges_is_asked_for_the_rest()
    {
        await using var server = new ScriptedHttpServer(request => Serve(request, Data, most: 20_000));
        using WebSeedClient seed = Seed(server.Url, Single("a"));

        Assert.Equal(Data[5..], await ReadAsync(seed, 5, Data.Length - 5));
    }

    [Theory]
    [InlineData("my files/", "a:b c+d%20#?.bin", "/my%20files/t/a%3Ab%20c%2Bd%2520%23%3F.bin")]
    [InlineData("my%20files", "日本/語", "/my%20files/t/%E6%97%A5%E6%9C%AC/%E8%AA%9E")]
    [InlineData("base?key=a%2Bb", "only", "/base/t/only?key=a%2Bb")]
    public async Task Each_segment_of_the_torrents_own_path_is_escaped_once(string root, string path, string expected)
    {
        await using var server = new ScriptedHttpServer(request => Serve(request, Data));
        using WebSeedClient seed = Seed(new Uri(server.Url + root), Folder("t", (path, Data.Length)));

        await ReadAsync(seed, 0, 10);

        Assert.Equal([expected], server.Targets);
    }

    [Theory]
    [InlineData("base/", "/base/a%20b")]
    [InlineData("base/other.iso", "/base/other.iso")]
    public async Task A_single_files_name_is_added_only_after_a_slash(string root, string expected)
    {
        await using var server = new ScriptedHttpServer(request => Serve(request, Data));
        using WebSeedClient seed = Seed(new Uri(server.Url + root), Single("a b"));

        await ReadAsync(seed, 0, 10);

        Assert.Equal([expected], server.Targets);
    }

    [Fact]
    public async Task Redirects_are_kept_for_each_file_and_not_escaped_again()
    {
        await using var server = new ScriptedHttpServer(request => request.Target switch
        {
            "/t/a" => new(301, null, "Location: /x/one%2Bone"),
            "/t/b" => new(301, null, "Location: ../y?sig=%2F%3D"),
            _ => Serve(request, Data),
        });
        using WebSeedClient seed = Seed(server.Url, Folder("t", ("a", Data.Length), ("b", Data.Length)));

        await ReadAsync(seed, 49_990, 20);
        Assert.Equal((byte[])[.. Data[^10..], .. Data[..10]], await ReadAsync(seed, 49_990, 20));

        Assert.Equal(["/t/a", "/x/one%2Bone", "/t/b", "/y?sig=%2F%3D", "/x/one%2Bone", "/y?sig=%2F%3D"], server.Targets);
    }

    [Fact]
    public async Task An_expired_redirect_is_renewed_and_the_password_stays_with_the_seed()
    {
        int ticket = 1;
        await using var mirror = new ScriptedHttpServer(request => request.Target == $"/{ticket}" ? Serve(request, Data) : new(403));
        await using var server = new ScriptedHttpServer(_ => new(302, null, $"Location: {mirror.Url}{ticket}"));
        using WebSeedClient seed = Seed(new Uri($"http://me:p%40ss@{server.Url.Authority}/"), Single("a"));

        await ReadAsync(seed, 0, PieceLength);
        ticket++;

        Assert.Equal(Data[PieceLength..], await ReadAsync(seed, PieceLength, Data.Length - PieceLength));
        Assert.Equal(["/1", "/1", "/2"], mirror.Targets);
        Assert.All(server.Requests, request => Assert.Equal("Basic bWU6cEBzcw==", request.Headers["Authorization"]));
        Assert.All(mirror.Requests, request => Assert.DoesNotContain("Authorization", request.Headers.Keys));
    }

    [Theory]
    [InlineData(404, "X: y", true, null)]
    [InlineData(302, "Location: /a", true, null)]
    [InlineData(302, "Location: file:///a", true, null)]
    [InlineData(500, "X: y", false, null)]
    [InlineData(429, "Retry-After: 7", false, 7.0)]
    [InlineData(503, "Retry-After: 999999999", false, 3600.0)]
    public async Task A_refusal_says_whether_and_when_to_ask_again(int status, string header, bool permanent, double? seconds)
    {
        await using var server = new ScriptedHttpServer(_ => new(status, null, header));
        using WebSeedClient seed = Seed(server.Url, Single("a"));

        WebSeedException error = await Assert.ThrowsAsync<WebSeedException>(() => ReadAsync(seed, 0, 10));

        Assert.Equal((permanent, seconds), (error.IsPermanent, error.RetryAfter?.TotalSeconds));
    }

    [Theory]
    [InlineData(true, "silent")]
    [InlineData(false, "ended early")]
    public async Task A_body_that_stalls_or_breaks_off_is_a_passing_failure(bool stalls, string reason)
    {
        await using var server = new ScriptedHttpServer(_ => new(200) { Then = stalls ? UntilHungUpAsync : _ => Task.CompletedTask });
        using WebSeedClient seed = Seed(server.Url, Single("a"));
        await using Stream stream = await seed.OpenAsync(0, 100, Wait.Token);

        Task reading = stream.ReadExactlyAsync(new byte[100], Wait.Token).AsTask();
        _time.Advance(stalls ? TransportLimits.WebSeedSilenceTimeout : TimeSpan.Zero);

        WebSeedException error = await Assert.ThrowsAsync<WebSeedException>(() => reading);
        Assert.False(error.IsPermanent);
        Assert.Contains(reason, error.Message);
    }

    [Fact]
    public async Task A_script_is_asked_for_pieces_and_may_ask_for_a_pause()
    {
        await using var server = new ScriptedHttpServer(request => request.Target.Split("&piece=")[1] switch
        {
            "0&ranges=16000-16383" => new(200, Data[16_000..PieceLength]),
            "1" => new(200, Data[PieceLength..(2 * PieceLength)]),
            _ => new(503, "45\n"u8.ToArray()),
        });
        Metainfo torrent = Single("a");
        var url = new Uri(server.Url, "seed.php?k=v");
        using var seed = new WebSeedClient(url, WebSeedKind.Pieces, torrent, _gateway.Gateway.Network, _time);

        Assert.Equal(Data[16_000..(2 * PieceLength)], await ReadAsync(seed, 16_000, 384 + PieceLength));
        WebSeedException error = await Assert.ThrowsAsync<WebSeedException>(() => ReadAsync(seed, 40_000, 1));

        Assert.Equal(TimeSpan.FromSeconds(45), error.RetryAfter);
        string hash = server.Targets[0]["/seed.php?k=v&info_hash=".Length..].Split('&')[0];
        Assert.Equal(torrent.Hashes.Primary.Span, System.Web.HttpUtility.UrlDecodeToBytes(hash));
    }

    private static Task UntilHungUpAsync(Stream stream) => stream.CopyToAsync(Stream.Null);

    private static async Task<byte[]> ReadAsync(WebSeedClient seed, long offset, int length)
    {
        await using Stream stream = await seed.OpenAsync(offset, length, Wait.Token);
        var all = new MemoryStream();
        await stream.CopyToAsync(all, Wait.Token);
        return all.ToArray();
    }

    private static Metainfo Single(string name) => Torrent($"6:lengthi{Data.Length}e", name, Data.Length);

    private static Metainfo Folder(string name, params (string Path, int Length)[] files)
    {
        IEnumerable<string> entries = files.Select(file => (file.Path.StartsWith(".pad", StringComparison.Ordinal) ? "d4:attr1:p" : "d")
            + $"6:lengthi{file.Length}e4:pathl{string.Concat(file.Path.Split('/').Select(Text))}ee");
        return Torrent($"5:filesl{string.Concat(entries)}e", name, files.Sum(file => file.Length));
    }

    private static Metainfo Torrent(string files, string name, int length)
    {
        string hashes = new('h', 20 * ((length + PieceLength - 1) / PieceLength));
        string info = $"d{files}4:name{Text(name)}12:piece lengthi{PieceLength}e6:pieces{Text(hashes)}e";
        return Metainfo.Parse(Encoding.UTF8.GetBytes($"d4:info{info}e"));
    }

    private static string Text(string text) => $"{Encoding.UTF8.GetByteCount(text)}:{text}";

    private WebSeedClient Seed(Uri url, Metainfo torrent) => new(url, WebSeedKind.Files, torrent, _gateway.Gateway.Network, _time);
}
