using System.Text;
using Spate.Server.Automation.Feeds;
using Spate.Server.Automation.Syndication;

namespace Spate.Server.Tests.Automation;

public sealed class FeedDocumentTests
{
    private const string Hash = "08ada5a7a6183aae1e09d831df6748d566095a10";
    private const string Magnet = $"magnet:?xt=urn:btih:{Hash}";

    [Theory]
    [InlineData(
        """<link>/page</link><enclosure type="application/x-bittorrent" url="/get?id=1&amp;k=2"/>""", "http://site.test/get?id=1&k=2")]
    [InlineData("""<enclosure type="image/png" url="/a.png"/><link> a.torrent </link>""", "http://site.test/feeds/a.torrent")]
    [InlineData("<link>http://site.test/dl.php?id=1&passkey=2&copy=3</link>", "http://site.test/dl.php?id=1&passkey=2&copy=3")]
    [InlineData($"<link><![CDATA[{Magnet}&dn=a]]></link>", $"{Magnet}&dn=a")]
    [InlineData($"""<link>/page</link><torrent xmlns="http://xmlns.ezrss.it/0.1/"><magnetURI>{Magnet}</magnetURI></torrent>""", Magnet)]
    [InlineData($"""<link>/page</link><description>&lt;a href="{Magnet}&amp;amp;dn=a"&gt;x&lt;/a&gt;</description>""", $"{Magnet}&dn=a")]
    [InlineData($"<link>/page</link><title>a b</title><nyaa:infoHash>{Hash}</nyaa:infoHash>", $"{Magnet}&dn=a%20b")]
    [InlineData($"<link>/download/1</link><info_hash>{Hash}</info_hash>", "http://site.test/download/1")]
    [InlineData("""<media:content url="/a.torrent" fileSize="5"/>""", "http://site.test/a.torrent")]
    [InlineData("<link>file:///films/a.torrent</link>", "")]
    [InlineData("""<enclosure type="audio/mpeg" url="/a.mp3"/>""", "")]
    public void Finds_the_link_wherever_a_site_puts_it(string item, string link) =>
        Assert.Equal(link, Parse(Site.Rss($"<item>{item}</item>")).Items.SingleOrDefault()?.Link ?? "");

    [Fact]
    public void Reads_Atom_and_RSS_1()
    {
        FeedDocument atom = Parse("""
            <feed xmlns="http://www.w3.org/2005/Atom"><title>Films</title><entry><id>urn:1</id><title type="html">A &amp;amp; B</title>
            <link href="/page"/><link rel="enclosure" type="application/x-bittorrent" length="900000000" href="/1"/>
            <updated>2024-05-06T07:08:09+02:00</updated></entry></feed>
            """);
        var expected = new FeedItem("urn:1", "A & B", "http://site.test/1")
        {
            Size = 900_000_000,
            PublishedAt = new DateTimeOffset(2024, 5, 6, 5, 8, 9, TimeSpan.Zero),
        };
        Assert.Equal(("Films", expected), (atom.Title, atom.Items.Single()));
        Assert.Equal(
            "a", Parse($"<rdf:RDF><channel><title>Films</title></channel>{Site.Item("a", Magnet)}</rdf:RDF>").Items.Single().Title);
    }

    [Theory]
    [InlineData("<nyaa:size>1.5 GiB</nyaa:size>", 3L << 29)]
    [InlineData("<torrent><contentLength>77</contentLength></torrent>", 77L)]
    [InlineData("""<torznab:attr name="size" value="78"/>""", 78L)]
    [InlineData("""<enclosure url="/a.torrent" length="12216"/>""", null)]
    public void Reads_the_size_of_the_content(string more, long? size) => Assert.Equal(size, One(more).Size);

    [Theory]
    [InlineData("Mon, 06 May 2024 12:00:00 +0000")]
    [InlineData("Fri, 6 May 2024 08:00:00 EDT")]
    [InlineData("06 May 2024 12:00 GMT")]
    [InlineData("2024-05-06 12:00:00")]
    public void Reads_dates(string date) =>
        Assert.Equal(new DateTimeOffset(2024, 5, 6, 12, 0, 0, TimeSpan.Zero), One($"<pubDate>{date}</pubDate>").PublishedAt);

    [Theory]
    [InlineData("Синтел", 1251, "windows-1251", "iso-8859-1", false)]
    [InlineData("Синтел", 20866, "", "\"koi8-r\"", false)]
    [InlineData("シンテル", 932, "Shift_JIS", "", false)]
    [InlineData("Café – “noir”", 1252, "ISO-8859-1", "", false)]
    [InlineData("Café", 1252, "utf-8", "nonsense", false)]
    [InlineData("Café", 65001, "ISO-8859-1", "", false)]
    [InlineData("Café", 65001, "utf-16", "", true)]
    [InlineData("Café", 1200, "utf-16", "", true)]
    [InlineData("Café", 1201, "utf-16", "", false)]
    public void Reads_any_encoding_however_it_is_labelled(string title, int page, string declared, string header, bool marked)
    {
        Encoding encoding = CodePagesEncodingProvider.Instance.GetEncoding(page) ?? Encoding.GetEncoding(page);
        string xml = (declared is "" ? "" : $"""<?xml version="1.0" encoding="{declared}"?>""") + Site.Rss(Site.Item(title, Magnet));
        byte[] bytes = [.. marked ? encoding.GetPreamble() : [], .. encoding.GetBytes(xml)];
        Assert.Equal(title, FeedDocument.Parse(bytes, header, new Uri("http://site.test")).Items.Single().Title);
    }

    [Fact]
    public void Mends_what_scripts_get_wrong()
    {
        string item = $"<item><title>Tom & Jerry&nbsp;&eacute;\u0001&#2;&#xD800;\r\n &lt;3</title><link>{Magnet}</link></item>";
        string title = Parse($"\r\n<b>Warning</b>\n<?xml version=\"1.0\"?>{Site.Rss(item)}<br>0.1 s").Items.Single().Title;
        Assert.Equal("Tom & Jerry é&#xD800; <3", title);
    }

    [Fact]
    public void Items_that_share_an_id_are_told_apart_and_repeats_are_dropped()
    {
        string[] items = [.. "aab".Select(name => Site.Item($"{name}", $"/{name}.torrent", "<guid>1</guid>"))];
        Assert.Equal(["a", "b"], Parse(Site.Rss(items)).Items.Select(item => item.Title));
    }

    [Fact]
    public void Entities_are_never_expanded()
    {
        using var folder = new TempFolder();
        string doctype =
            $"""<!DOCTYPE rss [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;"><!ENTITY c SYSTEM "file://{folder.Write("x", [65])}">]>""";
        Assert.Equal(
            "&b; &c;", Parse(doctype + Site.Rss($"<item><title>&b; &c;</title><link>{Magnet}</link></item>")).Items.Single().Title);
    }

    [Theory]
    [InlineData("<!DOCTYPE html><html><body>Sign in<br>", "web page")]
    [InlineData("", "XML is broken")]
    [InlineData("<rss><channel><item>", "XML is broken")]
    [InlineData("<caps/>", "neither RSS nor Atom")]
    [InlineData("""<error code="100" description="Invalid API Key"/>""", "Invalid API Key")]
    public void Says_what_else_it_is(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<InvalidDataException>(() => Parse(text)).Message);

    [Fact]
    public void Refuses_deep_nesting() => Assert.Contains(
        "nests deeper", Assert.Throws<InvalidDataException>(() => Parse(Site.Rss(string.Concat(Enumerable.Repeat("<a>", 100_000)))))
            .Message);

    [Theory]
    [InlineData("bunny big", "", true)]
    [InlineData("bunny 720p", "", false)]
    [InlineData("sintel\nb?g*1080p [open]", "", true)]
    [InlineData(@"/^big\.buck.*\b(720|1080)p/", "", true)]
    [InlineData("/^buck/i", "", false)]
    [InlineData("", "x265\n/OPEN/", false)]
    [InlineData("", "x265", true)]
    public void Filters_by_words_and_expressions(string include, string exclude, bool passes)
    {
        const StringSplitOptions Lines = StringSplitOptions.RemoveEmptyEntries;
        var filter = new FeedFilter(new FeedOptions { Include = include.Split('\n', Lines), Exclude = exclude.Split('\n', Lines) });
        Assert.Equal(passes, filter.Passes(new FeedItem("1", "Big.Buck.Bunny.1080p [Open]", Magnet)));
    }

    [Fact]
    public void An_expression_that_would_backtrack_for_ever_gives_its_answer() =>
        Assert.False(
            new FeedFilter(new FeedOptions { Include = ["/^(a+)+$/"] }).Passes(new FeedItem("1", new string('a', 400) + "!", Magnet)));

    private static FeedItem One(string more) => Parse(Site.Rss(Site.Item("a", Magnet, more))).Items.Single();

    private static FeedDocument Parse(string xml) =>
        FeedDocument.Parse(Encoding.UTF8.GetBytes(xml), null, new Uri("http://site.test/feeds/all"));
}
