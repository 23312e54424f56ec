using System.Net.Http.Headers;
using System.Net.WebSockets;
using System.Text;
using Spate.Server.Tests.Automation;
using Spate.Server.Tests.QBittorrent;
using static Spate.Testing.Bulk;

namespace Spate.Server.Tests.Limits;

[Limit]
public sealed class RequestLimitTests(SharedServer shared) : IClassFixture<SharedServer>
{
    private const string Json = "application/json";
    private const string Form = "application/x-www-form-urlencoded";
    private const string Multipart = "multipart/form-data; boundary=b";
    private const string Part = "--b\r\nContent-Disposition: form-data; name=\"file\"; filename=\"#\"\r\n\r\n";
    private const string End = "\r\n--b--\r\n";

    private static readonly string Source = $"\"source\":\"{Seeder.DeadLink(1)}\"";

    private static readonly Dictionary<string, (string Route, string Type, Bulk Body, string Cause)> Bodies = new()
    {
        ["a body"] = ("invites", Json, new("{\"note\":\"", "x", MiB, "\"}"), "1048576"),
        ["nesting"] = ("invites", Json, new("{\"other\":", "[", 1_000_000), "JSON"),
        ["a body with a torrent"] = ("downloads", Multipart, new(Part, "x", 65 * MiB, End), "68157440"),
        ["a torrent"] = ("downloads", Multipart, new($"{Part}d1:al", "le", 32 * MiB, End), "64 MiB"),
        ["a torrent of tiny lists"] = ("downloads", Multipart, new($"{Part}d1:al", "le", 31 * MiB, End), "10000000"),
        ["a link"] = ("downloads", Json, new("{\"source\":\"", "x", 32769, "\"}"), "32,768"),
        ["a huge link"] = ("downloads", Json, new("{\"source\":\"", "x", 64 * MiB, "\"}"), "1048576"),
        ["huge tags in a form"] = ("downloads", Form, new("source=a", $"&tags={new string(',', MiB)}", 60), "1048576"),
        ["huge tags beside a torrent"] = (
            "downloads", Multipart, new("--b\r\nContent-Disposition: form-data; name=\"tags\"\r\n\r\n", ",", 64 * MiB, End), "1048576"),
        ["tags"] = ("downloads", Json, new($"{{{Source},\"tags\":[", "\"#\",", 50, "\"x\"]}"), "50 tags"),
        ["a name"] = ("downloads", Json, new($"{{{Source},\"name\":\"", "x", 256, "\"}"), "255"),
        ["a save path"] = ("downloads", Json, new($"{{{Source},\"savePath\":\"", "x", 1025, "\"}"), "1,024"),
        ["an uploaded path"] = ("seeds", Multipart, new(Part.Split('#')[0], "x", 1025, $"{Part.Split('#')[1]}x{End}"), "1,024"),
        ["uploaded files"] = ("seeds", Multipart, new("", $"{Part}x\r\n", 10_001, "--b--\r\n"), "10000"),
        ["a URL"] = ("webhooks", Json, new("{\"url\":\"http://127.0.0.1/", "x", 4080, "\"}"), "4096"),
        ["arguments"] = ("commands", Json, new("{\"program\":\"/bin/true\",\"arguments\":[", "\"x\",", 100, "\"x\"]}"), "100 arguments"),
        ["patterns"] = ("feeds", Json, new("{\"url\":\"http://127.0.0.1:9\",\"include\":[", "\"#\",", 100, "\"x\"]}"), "100 patterns"),
    };

    public static TheoryData<string> BodyNames => [.. Bodies.Keys];

    private ApiClient Admin => shared.Server.Admin;

    [Theory]
    [MemberData(nameof(BodyNames))]
    public async Task Refuses(string what)
    {
        (string route, string type, Bulk bulk, string cause) = Bodies[what];
        using HttpContent body = Saved(bulk, type);
        using HttpResponseMessage response = await Admin.SendAsync(HttpMethod.Post, $"v1/{route}", body, "Expect: 100-continue");
        Assert.Contains(cause, await response.Content.ReadAsStringAsync(Wait.Token));
        Assert.Contains(response.StatusCode, new[] { HttpStatusCode.BadRequest, HttpStatusCode.RequestEntityTooLarge });
    }

    [Theory]
    [InlineData("torrents/add", "urls=", "#%0A", 501, "500 torrents")]
    [InlineData("torrents/createTags", "tags=", "#,", 1001, "1000")]
    [InlineData("torrents/createTags", "tags=", "#,", 130_000, "1000")]
    [InlineData("torrents/add", "urls=a", "&tags=#", 1_000_000, "1048576")]
    [InlineData("torrents/add", "urls=a", "&tags=#", 1024, "1024")]
    public async Task Refuses_in_qBittorrents_API(string route, string head, string unit, int count, string cause)
    {
        using Remote remote = await Remote.LogInAsync(shared.Server.Url);
        remote.Http.DefaultRequestHeaders.ExpectContinue = true;
        using HttpContent body = Saved(new Bulk(head, unit, count), Form);
        using HttpResponseMessage response = await remote.Http.PostAsync(route, body, Wait.Token);
        Assert.Contains(cause, await response.Content.ReadAsStringAsync(Wait.Token));
        Assert.InRange((int)response.StatusCode, 400, 499);
    }

    [Theory]
    [InlineData(33, 8, "32")]
    [InlineData(32, 7, "8 to 256")]
    [InlineData(32, 257, "8 to 256")]
    public async Task Refuses_an_account(int name, int password, string cause)
    {
        string token = (string)(await Admin.PostAsync("v1/invites", new { }))["token"];
        var account = new { token, name = new string('n', name), password = new string('p', password) };
        Assert.Contains(cause, await Admin.RefusesAsync("v1/account", account));
    }

    [Fact]
    public async Task Refuses_a_share_of_over_ten_years() =>
        Assert.Contains("years", await Admin.RefusesAsync($"{shared.Download}/shares", new { hours = (3650 * 24) + 1 }));

    [Theory]
    [InlineData("shares", 1000)]
    [InlineData("feeds", 100)]
    [InlineData("indexers", 20)]
    [InlineData("webhooks", 10)]
    [InlineData("destinations", 50)]
    public async Task Refuses_one_too_many(string things, int most)
    {
        string route = things == "shares" ? $"{shared.Download}/shares" : $"v1/{things}";
        string url = shared.Site.Serve("/api", Site.Rss());
        for (int number = 0; number < most; number++)
        {
            await Admin.PostAsync(route, Thing(number));
        }

        LimitAttribute.RestartClock();
        Assert.Contains($"You have {most} ", await Admin.RefusesAsync(route, Thing(most), HttpStatusCode.Conflict));

        object Thing(int number) => new
        {
            name = $"{number}",
            url = $"{url}?n={number}",
            settings = new { kind = "folder", folder = shared.Server.Folder.Root },
        };
    }

    [Fact]
    public async Task Refuses_one_token_too_many()
    {
        ApiClient stranger = shared.Server.Stranger();
        await shared.Server.AddMemberAsync("member");
        string login = $"Authorization: Basic {Convert.ToBase64String(Encoding.UTF8.GetBytes($"member:{TestServer.Password}"))}";
        for (int number = 0; number < 100; number++)
        {
            await stranger.SendAsync(HttpMethod.Post, $"v1/tokens?name={number}", null, login).JsonAsync();
        }

        LimitAttribute.RestartClock();
        Assert.Contains(
            "100 tokens", await stranger.SendAsync(HttpMethod.Post, "v1/tokens", null, login).RefusedAsync(HttpStatusCode.Conflict));
    }

    [Fact]
    public async Task Refuses_one_socket_too_many()
    {
        ClientWebSocket[] open = await Task.WhenAll(Enumerable.Range(0, 100).Select(_ => Admin.ConnectAsync()));
        LimitAttribute.RestartClock();
        Assert.Contains("429", (await Assert.ThrowsAsync<WebSocketException>(() => Admin.ConnectAsync())).Message);
        Array.ForEach(open, socket => socket.Dispose());
    }

    private StreamContent Saved(Bulk bulk, string type)
    {
        var body = new StreamContent(File.OpenRead(bulk.SaveIn(shared.Server.Folder)), 1 << 16);
        body.Headers.ContentType = MediaTypeHeaderValue.Parse(type);
        LimitAttribute.RestartClock();
        return body;
    }
}
