using Microsoft.AspNetCore.Http;
using Spate.Server.Automation.Syndication;
using Spate.Server.Tests.Automation;
using static Spate.Testing.Bulk;

namespace Spate.Server.Tests.Limits;

[Limit]
public sealed class FeedLimitTests(SharedServer shared) : IClassFixture<SharedServer>
{
    private const string Item = "<rss><item><link>http://127.0.0.1/a.torrent</link>";
    private const string End = "</item></rss>";

    [Fact]
    public async Task Refuses_a_gzip_bomb()
    {
        byte[] member = new Bulk("<rss>", " ", 16 * MiB).ToBytes(gzip: true);
        string url = shared.Site.Serve("/bomb", _ => new Packed([.. Enumerable.Repeat(member, 64).SelectMany(bytes => bytes)]));
        LimitAttribute.RestartClock();
        Assert.Contains("8 MiB", await shared.Server.Admin.RefusesAsync("v1/feeds", new { url }));
    }

    [Theory]
    [InlineData("", "<a>", "", "deeper than 64")]
    [InlineData("", "<a/>", "", "200,000")]
    [InlineData("", "<a#/>", "", "200,000")]
    [InlineData("", "x<![CDATA[]]>", "", "200,000")]
    [InlineData("<a", " a#=''", "/>", "attributes")]
    [InlineData("<a", " xmlns:a#='b'", "/>", "attributes")]
    [InlineData("", "&", "", "flaws")]
    [InlineData("", "\0", "", "flaws")]
    public void Refuses(string head, string unit, string tail, string cause) =>
        Assert.Contains(cause, Assert.Throws<InvalidDataException>(() => Parse(Filling(8 * MiB, Item + head, unit, tail + End))).Message);

    [Theory]
    [InlineData("<title>", "x ", "</title>", 4_000_000)]
    [InlineData("<title>", "&amp;", "</title>", 1_600_000)]
    [InlineData("<title>", "0123456789012345678901234567890<!---->", "</title>", 90_000)]
    [InlineData("<title>x</title><pubDate>", "A ", "</pubDate>", 4_000_000)]
    [InlineData("<title>x</title><hash>", "a ", "</hash>", 4_000_000)]
    [InlineData("<title>x</title>", "<link/>", "", 190_000)]
    public void Reads_an_item_of_the_greatest_size(string head, string unit, string tail, int count) =>
        Assert.InRange(Assert.Single(Parse(new Bulk(Item + head, unit, count, tail + End)).Items).Title.Length, 1, 500);

    [Fact]
    public void Keeps_the_first_2000_items() =>
        Assert.Equal(2000, Parse(new Bulk("<rss>", "<item><link>http://127.0.0.1/#</link></item>", 60_000, "</rss>")).Items.Count);

    private static FeedDocument Parse(Bulk feed)
    {
        byte[] bytes = feed.ToBytes();
        LimitAttribute.RestartClock();
        return FeedDocument.Parse(bytes, null, new Uri("http://127.0.0.1/"));
    }

    private sealed class Packed(byte[] gzip) : IResult
    {
        public async Task ExecuteAsync(HttpContext httpContext)
        {
            httpContext.Response.Headers.ContentEncoding = "gzip";
            await httpContext.Response.Body.WriteAsync(gzip);
        }
    }
}
