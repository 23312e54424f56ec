namespace Spate.Server.Tests.Files;

public sealed class StreamingTests
{
    private const int Size = 16 << 20;
    private static readonly byte[] Film = TestData.Bytes(Size);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Ranges_are_exact_while_a_file_arrives_and_from_the_disk(bool finished)
    {
        await using TestServer server = await TestServer.StartAsync();
        await using Seeder seeder = await Seeder.StartAsync();
        string download =
            await server.Admin.AddAsync((await seeder.SeedAsync("fïlm \"1\".mp4", Film, finished ? 0 : 4 * Seeder.Trickle)).Magnet);
        string file = $"{download}/files/0";
        if (finished)
        {
            await server.Admin.WaitForAsync(download, "done");
            Assert.Equal(Film, await server.Admin.BytesAsync(file));
        }

        using HttpResponseMessage two = await server.Admin.OpenAsync(file, "Range: bytes=0-1");
        using HttpResponseMessage past = await server.Admin.OpenAsync(file, $"Range: bytes={Size}-");
        using HttpResponseMessage head = await server.Admin.SendAsync(HttpMethod.Head, $"{file}?download");
        using HttpResponseMessage same = await server.Admin.OpenAsync(file, $"If-None-Match: {two.Headers.ETag}");

        Assert.Equal((HttpStatusCode.PartialContent, $"bytes 0-1/{Size}"), (two.StatusCode, two.Content.Headers.ContentRange.ToString()));
        Assert.Equal(Film[..2], await two.Content.ReadAsByteArrayAsync(Wait.Token));
        Assert.Equal(Film[^1024..], await server.Admin.BytesAsync(file, "Range: bytes=-1024"));
        Assert.Equal(
            (HttpStatusCode.RequestedRangeNotSatisfiable, $"bytes */{Size}"),
            (past.StatusCode, past.Content.Headers.ContentRange.ToString()));
        Assert.Equal((Size, "video/mp4"), (head.Content.Headers.ContentLength.Value, head.Content.Headers.ContentType.MediaType));
        Assert.Equal(
            ("attachment", "fïlm \"1\".mp4"),
            (head.Content.Headers.ContentDisposition.DispositionType, head.Content.Headers.ContentDisposition.FileNameStar));
        Assert.Equal(HttpStatusCode.NotModified, same.StatusCode);
        Assert.Equal(finished ? "done" : "downloading", (string)(await server.Admin.GetAsync(download))["state"]);
    }

    [Fact]
    public async Task Seeking_back_and_forth_with_a_fast_and_a_slow_seeder_leaves_no_reader_behind()
    {
        await using TestServer server = await TestServer.StartAsync();
        await using Seeder fast = await Seeder.StartAsync(), slow = await Seeder.StartAsync();
        await slow.SeedAsync("film.mp4", Film, 1000);
        string download =
            await server.Admin.AddAsync($"{(await fast.SeedAsync("film.mp4", Film, 8 * Seeder.Trickle)).Magnet}&x.pe={slow.Peer.EndPoint}");

        for (int seek = 0; seek < 20; seek++)
        {
            int offset = (Size / 10 * (seek % 2 == 0 ? 8 : 1)) + (seek * 20_000);
            using HttpResponseMessage response = await server.Admin.OpenAsync($"{download}/files/0", $"Range: bytes={offset}-");
            byte[] first = new byte[1000];
            await (await response.Content.ReadAsStreamAsync(Wait.Token)).ReadExactlyAsync(first, Wait.Token);
            Assert.Equal(Film[offset..(offset + 1000)], first);
        }

        await Wait.UntilAsync(() => server.Get<TorrentClient>().Torrents is [{ Status.Readers: 0 }]);
        Assert.Equal("downloading", (string)(await server.Admin.GetAsync(download))["state"]);
    }

    [Fact]
    public async Task A_cancelled_open_blocks_no_later_reader_and_deleting_ends_a_stream()
    {
        await using TestServer server = await TestServer.StartAsync();
        await using Seeder seeder = await Seeder.StartAsync();
        Seeded torrent = await seeder.SeedAsync([("set/a", Film), ("set/b", Film)], 4 * Seeder.Trickle);
        string download = await server.Admin.AddAsync(ApiClient.Form(("set.torrent", torrent.Torrent)));

        using var giveUp = new CancellationTokenSource();
        Task buffering = server.Admin.OpenAsync($"{download}/files/0", giveUp.Token);
        await Wait.UntilAsync(() => server.Get<TorrentClient>().Torrents is [{ Status.Readers: 1 }]);
        await giveUp.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => buffering);
        await Wait.UntilAsync(() => server.Get<TorrentClient>().Torrents is [{ Status.Readers: 0 }]);

        await server.Admin.AddAsync(torrent.Magnet);
        byte[][] ranges = await Task.WhenAll(
            server.Admin.BytesAsync($"{download}/files/1", "Range: bytes=1000000-1000999"),
            server.Admin.BytesAsync($"{download}/files/1", "Range: bytes=9000000-9000999"));
        Assert.Equal([Film[1_000_000..1_001_000], Film[9_000_000..9_001_000]], ranges);

        using HttpResponseMessage playing = await server.Admin.OpenAsync($"{download}/files/0");
        await server.Admin.DeleteAsync(download);
        await Assert.ThrowsAsync<HttpRequestException>(() => playing.Content.ReadAsByteArrayAsync(Wait.Token));
    }

    [Fact]
    public async Task A_large_tail_is_fetched_at_once_long_before_the_rest()
    {
        await using TestServer server = await TestServer.StartAsync();
        await using Seeder seeder = await Seeder.StartAsync();
        byte[] film = [.. Film, .. Film, .. Film];
        string download = await server.Admin.AddAsync((await seeder.SeedAsync("film.mp4", film, 2 << 20, pieceLength: 256 << 10)).Magnet);

        Assert.Equal(film[..100], await server.Admin.BytesAsync($"{download}/files/0", "Range: bytes=0-99"));
        Assert.Equal(film[^(5 << 20)..], await server.Admin.BytesAsync($"{download}/files/0", $"Range: bytes=-{5 << 20}"));
        Assert.InRange((double)(await server.Admin.GetAsync(download))["progress"], 0, 0.6);
    }
}
