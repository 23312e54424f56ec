using System.Net;
using System.Net.Sockets;
using System.Text;
using Spate.Metadata;

namespace Spate.Tests.Metadata;

public class ResolvedSourceTests
{
    private const string Link = "magnet:?xt=urn:btih:08ada5a7a6183aae1e09d831df6748d566095a10&dn=a%20b";
    private const string LoginPage = $"<!DOCTYPE html><html><form><input type=password></form><a href=\"{Link}\">featured</a>";

    private static readonly byte[] Torrent = RawTorrent.Torrent(RawTorrent.SingleFile("a"));

    [Theory]
    [InlineData("", "empty")]
    [InlineData("\ufeff\r\n", "empty")]
    [InlineData("\0\0\0\0", "zero bytes")]
    [InlineData(LoginPage, "asks for a login")]
    [InlineData("\n<h1>502 Bad Gateway</h1>", "web page")]
    [InlineData("<?xml version=\"1.0\"?><error code=\"100\"/>", "XML")]
    [InlineData("{\"error\": \"rate limit\"}", "rate limit")]
    [InlineData("download limit reached, see https://site.example/faq", "download limit reached")]
    [InlineData("/etc/passwd", "text")]
    [InlineData("PK\u0003\u0004\0\0", "zip")]
    [InlineData("\u001aE\u0001\u0002", "binary")]
    [InlineData("d8", "truncated")]
    public void What_is_no_torrent_is_refused_as_what_it_is(string content, string cause) =>
        Assert.Contains(
            cause, Assert.Throws<InvalidTorrentException>(() => TorrentSource.FromBytes(Encoding.UTF8.GetBytes(content))).Message);

    [Theory]
    [InlineData($"{Link}\r\n", Link)]
    [InlineData($"# saved\n{Link}", Link)]
    [InlineData($"[InternetShortcut]\r\nURL={Link}\r\nIconFile=https://site.example/i.ico", Link)]
    [InlineData("[InternetShortcut]\r\nURL=https://site.example/a.torrent\r\n", "https://site.example/a.torrent")]
    [InlineData("https://site.example/a.torrent\n", "https://site.example/a.torrent")]
    [InlineData("# saved\n\"https://site.example/a.torrent\"\n", "https://site.example/a.torrent")]
    [InlineData("d123456789012345678901234567890123456789", "magnet:?xt=urn:btih:d123456789012345678901234567890123456789")]
    public void A_text_file_gives_the_link_in_it(string content, string link) => Assert.All(
        [Encoding.UTF8.GetBytes(content), Encoding.Unicode.GetBytes("\ufeff" + content)],
        bytes => Assert.Equal(link, TorrentSource.FromBytes(bytes).ToString()));

    [Fact]
    public void Unpacks_gzip_up_to_the_limit()
    {
        Assert.Equal(Torrent, TorrentSource.FromBytes(TestData.Gzip(TestData.Gzip(Torrent))).Metainfo.ToBytes());
        Assert.Throws<InvalidTorrentException>(() => Metainfo.Parse(TestData.Gzip(Torrent).AsMemory(0, 30)));

        byte[] huge = new byte[65 << 20];
        "d4:info"u8.CopyTo(huge);
        Assert.Contains("limit of 64 MiB", Assert.Throws<InvalidTorrentException>(() => Metainfo.Parse(TestData.Gzip(huge))).Message);
    }

    [Fact]
    public async Task Reads_a_file_by_any_spelling_of_its_path()
    {
        using var folder = new TempFolder();
        string path = folder.Write("a (1).torrent", Torrent);
        foreach (string spelling in new[] { path, $"\"{path}\"", new Uri(path).AbsoluteUri, path.Replace(" (1)", "\\ \\(1\\)") })
        {
            Assert.Equal("a", (await TorrentSource.Parse(spelling).ReadFileAsync(Wait.Token)).Metainfo.Name);
        }

        await Assert.ThrowsAsync<FileNotFoundException>(() => TorrentSource.Parse(folder["none"]).ReadFileAsync(Wait.Token));
        await Assert.ThrowsAsync<InvalidTorrentException>(() => TorrentSource.Parse(folder.Root).ReadFileAsync(Wait.Token));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Follows_redirects_to_a_torrent_or_a_magnet_link(bool clientFollows)
    {
        byte[] packed = TestData.Gzip(Torrent);
        (string, byte[]) hop = ("301 Moved\r\nLocation: /next", []);
        Assert.Equal("a", (await FetchAsync(clientFollows, hop, ("200 OK\r\nContent-Encoding: gzip", packed))).Metainfo.Name);
        Assert.Equal(Link, (await FetchAsync(clientFollows, hop, ($"302 Found\r\nLocation: {Link}", []))).ToString());
    }

    [Fact]
    public async Task A_failed_fetch_names_the_cause_but_not_the_passkey()
    {
        (string, byte[]) loop = ("302 Found\r\nLocation: /again", []);
        (string Cause, (string, byte[])[] Answers)[] cases =
        [
            ("403", [("403 Forbidden", [])]),
            ("login", [("200 OK", Encoding.UTF8.GetBytes(LoginPage))]),
            ("not on the web", [("302 Found\r\nLocation: file:///nonexistent", [])]),
            ("more than 10", [.. Enumerable.Repeat(loop, 11)]),
        ];
        foreach ((string cause, (string, byte[])[] answers) in cases)
        {
            Exception error = await Assert.ThrowsAnyAsync<Exception>(() => FetchAsync(clientFollows: false, answers));
            Assert.Contains(cause, error.Message);
            Assert.DoesNotContain("secret", error.Message);
        }
    }

    private static async Task<TorrentSource> FetchAsync(bool clientFollows, params (string Head, byte[] Body)[] answers)
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        using var http = new HttpClient(new SocketsHttpHandler { AllowAutoRedirect = clientFollows, UseProxy = false });
        Task<TorrentSource> fetch =
            TorrentSource.Parse($"http://{listener.LocalEndpoint}/get?passkey=secret").ResolveAsync(http, Wait.Token);
        foreach ((string head, byte[] body) in answers)
        {
            using TcpClient client = await listener.AcceptTcpClientAsync(Wait.Token);
            using var request = new StreamReader(client.GetStream());
            while (await request.ReadLineAsync(Wait.Token) is { Length: > 0 })
            {
            }

            byte[] answer =
                [.. Encoding.ASCII.GetBytes($"HTTP/1.1 {head}\r\nConnection: close\r\nContent-Length: {body.Length}\r\n\r\n"), .. body];
            await client.GetStream().WriteAsync(answer, Wait.Token);
        }

        return await fetch;
    }
}
