using System.Net.Http.Headers;
using static Spate.Interop.Tests.Commands.Fixtures;

namespace Spate.Interop.Tests.Commands;

/// <summary>The rest of the file comes in the background, rarest first, so only what a reader pulls forward is there in time.</summary>
public sealed class StreamingTests : IDisposable
{
    private const int KiB = 1024;
    private const int MiB = 1024 * KiB;

    private readonly TempFolder _home = new();
    private readonly HttpClient _http = new(new SocketsHttpHandler { MaxResponseDrainSize = 0 });

    public void Dispose()
    {
        _http.Dispose();
        _home.Dispose();
    }

    [Fact]
    public async Task Ffmpeg_pulls_a_late_frame_long_before_the_download_could_finish()
    {
        string film = _home.Write("source/film.mp4", []);
        await FfmpegAsync("-f", "lavfi", "-i", "testsrc=duration=120:size=320x180:rate=10,format=yuv420p,noise=alls=20:allf=t",
            "-c:v", "mpeg4", "-q:v", 2, "-g", 5, "-y", film);
        await using Libtorrent seeder = await Libtorrent.StartAsync();
        string magnet = await seeder.CreateAsync(film, _home["film.torrent"], pieceLength: 64 * KiB);
        int torrent = await seeder.SeedAsync(_home["film.torrent"], _home["source"], uploadLimit: 256 * KiB);
        string expected = await FrameAsync(film);
        await using ChildProcess stream = SpateCommand.Start(_home, ["stream", magnet, "-o", "out", .. Only(seeder.EndPoint)]);

        string frame = await FrameAsync(await stream.ReadLineAsync());

        Assert.Equal(expected, frame);
        Assert.InRange((await seeder.StatusAsync(torrent)).Uploaded, 1, new FileInfo(film).Length / 2);

        static async Task<string> FrameAsync(string input) =>
            (await FfmpegAsync("-ss", 110, "-i", input, "-frames:v", 1, "-f", "framemd5", "-"))
                .Output.Trim().Split('\n').Single(line => line[0] != '#');
    }

    [Fact]
    public async Task An_index_of_five_mebibytes_at_the_end_comes_before_the_film()
    {
        byte[] film = TestData.Bytes(64 * MiB);
        await using Libtorrent seeder = await Libtorrent.StartAsync();
        string magnet = await seeder.CreateAsync(_home.Write("source/film.mp4", film), _home["film.torrent"], pieceLength: 256 * KiB);
        int torrent = await seeder.SeedAsync(_home["film.torrent"], _home["source"], uploadLimit: MiB);
        await using ChildProcess stream = SpateCommand.Start(_home, ["stream", magnet, "-o", "out", .. Only(seeder.EndPoint)]);
        string url = await stream.ReadLineAsync();

        await PlayAsync(url, film, 0, 32, Wait.Token);
        await PlayAsync(url, film, 59 * MiB, 5 * MiB, Wait.Token);
        await PlayAsync(url, film, 32, 256 * KiB, Wait.Token);

        Assert.InRange((await seeder.StatusAsync(torrent)).Uploaded, 5 * MiB, film.Length / 2);
    }

    [Fact]
    public async Task Seeking_back_and_forth_never_waits_for_a_slow_seeder_or_for_requests_given_up()
    {
        byte[] film = TestData.Bytes(64 * MiB);
        await using Libtorrent fast = await Libtorrent.StartAsync();
        await using Libtorrent slow = await Libtorrent.StartAsync(new { listen_interfaces = "127.0.0.2:0" });
        string magnet = await fast.CreateAsync(_home.Write("source/film.mkv", film), _home["film.torrent"], pieceLength: 64 * KiB);
        int torrent = await fast.SeedAsync(_home["film.torrent"], _home["source"], uploadLimit: MiB);
        await slow.SeedAsync(_home["film.torrent"], _home["source"], uploadLimit: KiB);
        await using ChildProcess stream = SpateCommand.Start(
            _home, ["stream", magnet, "-o", "out", .. Only($"127.0.0.2:{slow.Port}", fast.EndPoint)]);
        string url = await stream.ReadLineAsync();

        // One piece from the slow seeder would take a minute, in which the fast one sends the whole film.
        for (int round = 0; round < 10; round++)
        {
            await PlayAsync(url, film, (51 + round) * MiB, 16 * KiB, Wait.Token);
            await PlayAsync(url, film, (6 + round) * MiB, 16 * KiB, Wait.Token);
        }

        await Task.WhenAll(PlayAsync(url, film, 20 * MiB, 128 * KiB, Wait.Token), PlayAsync(url, film, 40 * MiB, 128 * KiB, Wait.Token));
        Assert.InRange((await fast.StatusAsync(torrent)).Uploaded, 1, film.Length * 3L / 4);
    }

    private static async Task<ProcessResult> FfmpegAsync(params object[] arguments) =>
        (await ChildProcess.RunAsync(Require.Program("ffmpeg"), ["-nostdin", "-v", "error", .. arguments])).AssertSuccess();

    /// <summary>As a player does: asks for the rest of the file, reads some of it and hangs up.</summary>
    private async Task PlayAsync(string url, byte[] film, int offset, int length, CancellationToken cancellationToken)
    {
        using var request = new HttpRequestMessage(HttpMethod.Get, url) { Headers = { Range = new RangeHeaderValue(offset, null) } };
        using HttpResponseMessage reply = await _http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, cancellationToken);
        byte[] played = new byte[length];
        await (await reply.Content.ReadAsStreamAsync(cancellationToken)).ReadExactlyAsync(played, cancellationToken);
        Assert.True(played.AsSpan().SequenceEqual(film.AsSpan(offset, length)), $"Wrong bytes at {offset}.");
    }
}
