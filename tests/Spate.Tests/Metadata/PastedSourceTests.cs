using System.Net;
using System.Text;
using CsCheck;
using Spate.Metadata;

namespace Spate.Tests.Metadata;

public class PastedSourceTests
{
    private const string Hash = "08ada5a7a6183aae1e09d831df6748d566095a10";
    private const string Bare = $"magnet:?xt=urn:btih:{Hash}";
    private const string Link =
        $"{Bare}&dn=Sintel%20%282010%29&tr=udp%3A%2F%2Fa.example%3A6969%2Fannounce&tr=https%3A%2F%2Fb.example%2Fannounce";
    private const string Url = "https://site.example/get.php?id=1&key=2";

    public static TheoryData<string> Surroundings =>
    [
        "  {0}\r\n", "\ufeff{0}", "\u00a0{0}\u00a0", "\"{0}\"", "'{0}'", "“{0}”", "‘{0}’", "«{0}»",
        "<{0}>", "<URL:{0}>", "`{0}`", "```\n{0}\n```",
        "({0})", "{0}.", "{0},", "({0}).", "\"{0}\",", "**{0}**", "||{0}||", "_{0}_",
        "> {0}", "- {0}", "1. {0}", "[Sintel]({0})", "[{0}]({0})", "<{0}|Sintel>",
        "[url={0}]Sintel[/url]", "[url]{0}[/url]", "[code]{0}[/code]",
        "Here it is: {0} (enjoy!)", "Try {0}, it's good.", "(see {0})", "看这个：{0}。",
        "{0}\t2010\t1 GB", "{0} # the film", "Sintel,{0}",
        "Hi,\n\n{0}\nThanks\n\n-- \nAnn", "href=\"{0}\"", "<a href='{0}' title='Ann's'>get</a>",
        "<a class=x href={0}>get</a>", "<a href=\"{0}\" rel=\"nofollow\"><img src=\"/m.png\"></a>",
        "<a href=\"{0}\">{0}</a>", "<link>{0}</link>",
        "<![CDATA[{0}]]>", "&lt;{0}&gt;", "&quot;{0}&quot;", "{{\"link\": \"{0}\", \"size\": 1}}", "\u202a{0}\u202c", "{0}\u200b",
    ];

    [Theory]
    [MemberData(nameof(Surroundings))]
    public void Finds_a_link_in_its_surroundings(string format)
    {
        Assert.All([Link, Bare, Url], link => Assert.Equal(link, TorrentSource.Parse(string.Format(null, format, link)).ToString()));
        Assert.Equal(Link, TorrentSource.Parse(string.Format(null, format, WebUtility.HtmlEncode(Link))).ToString());
    }

    public static TheoryData<string> Disguises =>
    [
        Link.Replace("&", "&amp;amp;"),
        Link.Replace("&", "&#38;"),
        Link.Replace("&", "&#x26;"),
        Link.Replace("&", "\\u0026"),
        Link.Replace("&", "\\&").Replace("?", "\\?").Replace("=", "\\="),
        Link.Replace("&", "<wbr>&"),
        Link.Replace("&", "\n    &"),
        Link.Replace("&", "&\r\n"),
        Broken(50, " "),
        Broken(5, "\u200b"),
        Broken(30, "\u00ad"),
        string.Join("=\r\n", Link.Replace("=", "=3D").Chunk(75).Select(part => new string(part))),
        Uri.EscapeDataString(Link),
        Uri.EscapeDataString(Uri.EscapeDataString(Link)),
        Uri.EscapeDataString(WebUtility.HtmlEncode(Link)),
        "magnet:?" + Uri.EscapeDataString(Link[8..]),
        "magnet%3A%3F" + Link[8..],
        $"https://redirect.example/?url={Uri.EscapeDataString(Link)}&from=mail",
        $"https://player.example/#{Link}",
    ];

    [Theory]
    [MemberData(nameof(Disguises))]
    public void Undoes_escapes_and_breaks(string text) => Assert.Equal(Link, TorrentSource.Parse(text).ToString());

    [Theory]
    [InlineData("", "\n", "")]
    [InlineData("", "\r\n", "\r\n\r\nThanks")]
    [InlineData("> ", "\n> ", "\n>\n> Ann")]
    [InlineData("<", "\n  ", ">")]
    public void Joins_a_link_that_was_wrapped_at_any_width(string before, string between, string after) => Assert.All(
        Enumerable.Range(24, 110), width => Assert.Equal(Link, TorrentSource.Parse(before + Broken(width, between) + after).ToString()));

    [Fact]
    public void Joins_a_web_address_that_mail_has_wrapped()
    {
        string url = $"https://site.example/download/{Hash}/{Hash}/sintel.torrent";
        Assert.Equal(url, TorrentSource.Parse($"{url[..72]}\r\n{url[72..]}").ToString());
        Assert.Equal(url, TorrentSource.Parse($"See <{url[..30]}\r\n {url[30..]}>.").ToString());
        Assert.Equal([url[..72], "next.torrent"], TorrentSource.SplitList($"{url[..72]}\nnext.torrent"));
    }

    [Theory]
    [InlineData(Hash)]
    [InlineData("bcw2lj5gda5k4hqj3ay56z2i2vtaswqq")]
    [InlineData($" \"{Hash}\"\r\n")]
    [InlineData($"\u200e{Hash}.")]
    [InlineData($"urn:btih:{Hash}")]
    [InlineData("Info Hash: 08ADA5A7 A6183AAE 1E09D831 DF6748D5 66095A10")]
    public void Reads_a_bare_hash(string text) => Assert.Equal(Bare, TorrentSource.Parse(text).ToString());

    [Theory]
    [InlineData("a.torrent", "a.torrent")]
    [InlineData("\"C:\\My Files\\a (1).torrent\"", "C:\\My Files\\a (1).torrent")]
    [InlineData("'/tmp/a b.torrent' ", "/tmp/a b.torrent")]
    [InlineData("[group] film [1080p]", "[group] film [1080p]")]
    [InlineData("#1.torrent", "#1.torrent")]
    [InlineData($"{Hash}.torrent", $"{Hash}.torrent")]
    [InlineData("file:///tmp/a%20b%23.torrent\r\n", "/tmp/a b#.torrent")]
    [InlineData("file://localhost/tmp/a #1.torrent", "/tmp/a #1.torrent")]
    [InlineData("<file:/tmp/%E4%B8%96.torrent>", "/tmp/世.torrent")]
    public void Reads_a_path(string text, string path) => Assert.Equal(path, TorrentSource.Parse(text).Path);

    [Theory]
    [InlineData("http://site.example/a b.torrent", "http://site.example/a%20b.torrent")]
    [InlineData("HTTPS://site.example/Film_(2010)", "https://site.example/Film_(2010)")]
    [InlineData("http://[::1]:8080/a.torrent", "http://[::1]:8080/a.torrent")]
    [InlineData("http://site.example/get?from=http://other.example/", "http://site.example/get?from=http://other.example/")]
    [InlineData("https%3A%2F%2Fsite.example%2Fa.torrent", "https://site.example/a.torrent")]
    public void Reads_a_web_address(string text, string url) => Assert.Equal(url, TorrentSource.Parse(text).Url.AbsoluteUri);

    [Theory]
    [InlineData(" \r\n", "empty")]
    [InlineData("ftp://site.example/a.torrent", "not a usable link")]
    [InlineData("http://site.example:port/", "not a valid URL")]
    [InlineData("two\nlines", "not a magnet link")]
    [InlineData($"{Link}\nmagnet:?xt=urn:btih:{Hash}", "2 links")]
    public void A_refusal_names_its_cause(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<InvalidTorrentException>(() => TorrentSource.Parse(text)).Message);

    [Theory]
    [InlineData(65001, false, "\n")]
    [InlineData(65001, true, "\r\n")]
    [InlineData(1200, true, "\r\n")]
    [InlineData(1200, false, "\r\n")]
    [InlineData(1201, true, "\r")]
    [InlineData(12000, true, "\n")]
    [InlineData(1252, false, "\r\n")]
    public void Splits_a_list_however_it_was_saved(int codePage, bool hasMark, string newLine)
    {
        string[] lines =
        [
            "# films", Link, "", Hash, $"  {Bare}&dn=café au lait  ", "films/b.torrent", $"#{Bare}&dn=no",
            Url, "oops", Link, $"{Bare} {Bare}&xl=1",
        ];
        Encoding encoding = CodePagesEncodingProvider.Instance.GetEncoding(codePage) ?? Encoding.GetEncoding(codePage);
        byte[] file = encoding.GetBytes((hasMark ? "\ufeff" : "") + string.Join(newLine, lines));

        Assert.Equal(
            [Link, Hash, $"{Bare}&dn=café au lait", "films/b.torrent", Url, "oops", Bare, $"{Bare}&xl=1"], TorrentSource.SplitList(file));
    }

    [Fact]
    public void A_bad_line_in_a_list_spoils_no_other()
    {
        string[] lines =
        [
            $"{Bare}&tr=udp://a.ex:1", "oops", "magnet:?xt=urn:btih:12", Hash, $"{Bare}&dn=a&",
            Url, Bare, "deadbeef", $"{Bare}&dn=", "a.torrent",
        ];
        Assert.Equal(lines, TorrentSource.SplitList(string.Join('\n', lines)));
    }

    [Theory]
    [InlineData("magnet:?")]
    [InlineData("http://a ")]
    [InlineData("&x\n")]
    [InlineData("(")]
    [InlineData("%")]
    [InlineData("&")]
    [InlineData("&amp")]
    [InlineData("a")]
    [InlineData("&tr=a://b,")]
    public void Long_repetitive_text_ends_in_a_result_or_a_refusal(string unit)
    {
        string text = string.Concat(Enumerable.Repeat(unit, 100_000 / unit.Length));
        Assert.All([text, $"{Bare}&dn={text}", $"{Bare}\n{text}"], AssertReadOrRefused);
    }

    [Fact]
    public void Any_text_ends_in_a_result_or_a_refusal()
    {
        string[] parts =
        [
            Bare, Link, Hash, Url, "magnet:", "magnet:?", "magnet%3A", "xt=", "urn:btih:",
            "&dn=", "&tr=", "&so=", "&x.pe=", "&ws=", "file:", "http://", "://",
            "\n", " ", "\t", "\"", "'", "<", ">", "(", ")", "[", "]", "%", "&", "=", ";", ",",
            ":", "-", "1", "a", "\0", "\ud800", "&#0;", "\u200b", "\\", "#",
        ];
        Gen.OneOf(parts).Array[0, 8].Select(chosen => string.Concat(chosen)).Sample(AssertReadOrRefused, iter: 5000, threads: 1);
    }

    private static string Broken(int width, string between) => string.Join(between, Link.Chunk(width).Select(part => new string(part)));

    private static void AssertReadOrRefused(string text)
    {
        Assert.DoesNotContain("", TorrentSource.SplitList(text));
        try
        {
            Assert.NotEmpty(TorrentSource.Parse(text).ToString());
        }
        catch (InvalidTorrentException error)
        {
            Assert.DoesNotContain(error.Message, char.IsControl);
        }
    }
}
