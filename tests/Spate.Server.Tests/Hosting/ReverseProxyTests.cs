using System.Net.WebSockets;
using System.Text;
using Spate.Server.Tests.Security;

namespace Spate.Server.Tests.Hosting;

public sealed class ReverseProxyTests
{
    [Theory]
    [InlineData("")]
    [InlineData("/")]
    public async Task Behind_nginx_everything_keeps_the_prefix_whether_or_not_it_is_passed_on(string strip)
    {
        await using TestServer server = await TestServer.StartAsync("base-path=/bt/");
        int port = Ports.Free();
        await using ChildProcess nginx = await Nginx.StartAsync(server.Folder, port, $$"""
            location /bt{{strip}} {
              proxy_pass http://127.0.0.1:{{server.Url.Port}}{{strip}};
              proxy_http_version 1.1;
              proxy_set_header Host $http_host;
              proxy_set_header Upgrade $http_upgrade;
              proxy_set_header Connection $http_connection;
            }
            """);
        var root = new Uri($"http://127.0.0.1:{port}/bt/");
        (ApiClient admin, ApiClient stranger) = (server.Admin.At(root), new ApiClient(root, null));

        Assert.Equal(root, new Uri(root, (await stranger.OpenAsync("/bt")).Headers.Location));
        Assert.Equal("/bt/login?returnUrl=%2Fbt%2F", (await stranger.OpenAsync("")).Headers.Location.OriginalString);
        Assert.NotEmpty(await stranger.BytesAsync("assets/blazor.web.js"));
        Assert.Contains("path=/bt;", await BrowserGuardTests.CookieAsync(server, "/bt", whole: true));
        Assert.Equal(root.AbsoluteUri, ((string)(await stranger.GetAsync("openapi/v1.json"))["servers"][0]["url"]).TrimEnd('/') + "/");

        using ClientWebSocket events = await admin.ConnectAsync($"Origin: http://127.0.0.1:{port}");
        using HttpResponseMessage added = await admin.SendAsync(HttpMethod.Post, "v1/seeds", ApiClient.Form(("a.mp3", [1, 2, 3])));
        string download = added.Headers.Location.OriginalString;
        Assert.StartsWith("/bt/v1/downloads/", download);
        Assert.Equal("added", (string)(await events.NextAsync())["type"]);
        string stream = Encoding.UTF8.GetString(await admin.BytesAsync($"{download}/playlist")).Split('\n')[2];
        Assert.StartsWith($"{root}s/", stream);
        Assert.Equal([2, 3], await stranger.BytesAsync(stream, "Range: bytes=1-"));
    }
}
