using System.Net;
using System.Text.RegularExpressions;

namespace Spate.AspNetCore.Tests;

public class TorrentEndpointsTests
{
    private static readonly byte[] Film = TestData.Bytes(300_000);

    [Theory]
    [InlineData("bytes=0-1", 0, 2)]
    [InlineData("bytes=-1024", 298_976, 1024)]
    [InlineData("bytes=200000-", 200_000, 100_000)]
    [InlineData("bytes=299999-400000", 299_999, 1)]
    public async Task A_range_gets_exactly_its_bytes(string range, int start, int length)
    {
        await using Site site = await Site.StartAsync(new() { ["film.mp4"] = Film });

        using HttpResponseMessage reply = await site.SendAsync(HttpMethod.Get, "0", ("Range", range));

        Assert.Equal(HttpStatusCode.PartialContent, reply.StatusCode);
        Assert.Equal($"bytes {start}-{start + length - 1}/300000", reply.Content.Headers.ContentRange.ToString());
        Assert.Equal(Film[start..(start + length)], await reply.Content.ReadAsByteArrayAsync(Wait.Token));
    }

    [Fact]
    public async Task What_needs_no_data_is_answered_without_a_peer()
    {
        await using Site site = await Site.StartAsync(new() { ["a.mkv"] = Film, ["empty"] = [] }, connect: false);

        using HttpResponseMessage head = await site.SendAsync(HttpMethod.Head, "0/a.mkv");
        using HttpResponseMessage pastTheEnd = await site.SendAsync(HttpMethod.Get, "0", ("Range", "bytes=300000-"));
        using HttpResponseMessage unchanged = await site.SendAsync(HttpMethod.Get, "0", ("If-None-Match", head.Headers.ETag.Tag));
        using HttpResponseMessage missing = await site.SendAsync(HttpMethod.Get, "2");

        Assert.Equal((300_000, "video/x-matroska"), (head.Content.Headers.ContentLength, head.Content.Headers.ContentType.MediaType));
        Assert.Equal(["bytes"], head.Headers.AcceptRanges);
        Assert.Equal(HttpStatusCode.RequestedRangeNotSatisfiable, pastTheEnd.StatusCode);
        Assert.Equal(HttpStatusCode.NotModified, unchanged.StatusCode);
        Assert.Equal(HttpStatusCode.NotFound, missing.StatusCode);
        Assert.Empty(await site.Http.GetByteArrayAsync("1", Wait.Token));
    }

    [Fact]
    public async Task Names_stay_text_in_the_index_and_every_link_works()
    {
        string[] names = ["a & b #1 100%.mp4", "it's 映画+.txt", "&lt;img src=x&gt;.txt"];
        await using Site site = await Site.StartAsync(names.ToDictionary(name => name, name => TestData.Bytes(10, name.Length)));

        string page = await site.Http.GetStringAsync("/app/t", Wait.Token);

        MatchCollection links = Regex.Matches(page, "<td><a href=\"([^\"]*)\">([^<]*)</a>");
        Assert.Equal(names.Length, links.Count);
        foreach (Match link in links)
        {
            string name = WebUtility.HtmlDecode(link.Groups[2].Value)["show/".Length..];
            Assert.Contains(name, names);
            using HttpResponseMessage reply = await site.SendAsync(HttpMethod.Get, link.Groups[1].Value + "?download");
            Assert.Equal(TestData.Bytes(10, name.Length), await reply.Content.ReadAsByteArrayAsync(Wait.Token));
            Assert.Equal("attachment", reply.Content.Headers.ContentDisposition.DispositionType);
            Assert.Equal(name, reply.Content.Headers.ContentDisposition.FileNameStar);
        }
    }

    [Fact]
    public async Task Whatever_could_hold_a_script_is_sandboxed()
    {
        string[] names = ["page.html", "picture.svg", "data.xml", "page.xhtml", "unknown.zzz", "film.mp4"];
        await using Site site = await Site.StartAsync(names.ToDictionary(name => name, _ => "<script></script>"u8.ToArray()));

        foreach (string name in names)
        {
            using HttpResponseMessage reply = await site.SendAsync(HttpMethod.Get, $"{site.IndexOf(name)}/renamed.html");
            reply.Headers.TryGetValues("Content-Security-Policy", out IEnumerable<string> policy);
            Assert.Equal(name == "film.mp4" ? null : "sandbox", policy?.Single());
            Assert.Equal(MediaTypes.For(name), reply.Content.Headers.ContentType.ToString());
            Assert.Equal(["nosniff"], reply.Headers.GetValues("X-Content-Type-Options"));
        }
    }

    [Fact]
    public async Task A_request_that_is_given_up_frees_its_reader_and_holds_up_no_other()
    {
        byte[] other = TestData.Bytes(300_000, seed: 2);
        await using Site site = await Site.StartAsync(new() { ["a.mp4"] = Film, ["b.mp4"] = other }, connect: false);
        using var impatience = new CancellationTokenSource();
        Task buffering = site.Http.GetByteArrayAsync("0", impatience.Token);
        await Wait.UntilAsync(() => site.Torrent.Status.Readers == 1);

        await impatience.CancelAsync();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => buffering);
        await Wait.UntilAsync(() => site.Torrent.Status.Readers == 0);
        Task<HttpResponseMessage> start = site.SendAsync(HttpMethod.Get, "1", ("Range", "bytes=0-99"));
        Task<HttpResponseMessage> end = site.SendAsync(HttpMethod.Get, "1", ("Range", "bytes=-100"));
        await Wait.UntilAsync(() => site.Torrent.Status.Readers == 2);
        site.Connect();
        Assert.Equal(other[..100], await (await start).Content.ReadAsByteArrayAsync(Wait.Token));
        Assert.Equal(other[^100..], await (await end).Content.ReadAsByteArrayAsync(Wait.Token));
        await Wait.UntilAsync(() => site.Torrent.Status.Readers == 0);
    }

    [Fact]
    public async Task A_request_waits_for_the_metadata()
    {
        await using Site site = await Site.StartAsync(new() { ["film.mp4"] = Film }, connect: false, withMetadata: false);

        Task<byte[]> early = site.Http.GetByteArrayAsync("0", Wait.Token);
        site.Connect();

        Assert.Equal(Film, await early);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_waiting_request_is_told_when_the_torrent_is_removed(bool withMetadata)
    {
        await using Site site = await Site.StartAsync(new() { ["film.mp4"] = Film }, connect: false, withMetadata);
        Task<HttpResponseMessage> waiting = site.SendAsync(HttpMethod.Get, "0");
        await Wait.UntilAsync(() => !withMetadata || site.Torrent.Status.Readers == 1);

        await site.Client.RemoveAsync(site.Torrent, cancellationToken: Wait.Token);

        Assert.Equal(HttpStatusCode.ServiceUnavailable, (await waiting).StatusCode);
    }

    [Fact]
    public async Task The_playlist_leads_to_the_media_under_the_apps_own_path()
    {
        await using Site site = await Site.StartAsync(new() { ["notes.txt"] = [1], ["part 10.mp3"] = [10], ["part 2.mp3"] = [2] });

        string playlist = await site.Http.GetStringAsync("playlist.m3u", Wait.Token);

        string[] urls = [.. playlist.Split('\n', StringSplitOptions.RemoveEmptyEntries).Where(line => line[0] != '#')];
        Assert.All(urls, url => Assert.StartsWith(site.Http.BaseAddress.AbsoluteUri, url));
        Assert.Equal([[2], [10]], await Task.WhenAll(urls.Select(url => site.Http.GetByteArrayAsync(url, Wait.Token))));
    }
}
