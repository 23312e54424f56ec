using System.Net;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;

namespace Spate.Cli.Tests.Commands;

public class KodiTests
{
    private readonly TaskCompletionSource<(Uri Url, IPAddress Caller)> _opened = new(TaskCreationOptions.RunContinuationsAsynchronously);

    [Fact]
    public async Task Kodi_gets_a_secret_url_on_the_address_that_it_was_called_from()
    {
        await using Show show = await Show.StartAsync();
        await using WebApplication kodi = await StartKodiAsync();
        using var http = new HttpClient();

        await using ChildProcess stream = show.Start("stream", show.Magnet, "--kodi", $"kodi:p%40ss@{HostOf(kodi)}");
        (Uri url, IPAddress caller) = await _opened.Task.WaitAsync(Wait.Token);

        Assert.StartsWith("http://127.0.0.1:", await stream.ReadLineAsync());
        Assert.Equal(caller, IPAddress.Parse(url.Host));
        Assert.Equal(Show.Episode2, await http.GetByteArrayAsync(url, Wait.Token));
        Assert.Equal(HttpStatusCode.NotFound, (await http.GetAsync(new Uri(url, "/1"), Wait.Token)).StatusCode);
        Assert.Equal(HttpStatusCode.NotFound, (await http.GetAsync(new Uri(url, "/"), Wait.Token)).StatusCode);
    }

    [Fact]
    public async Task A_wrong_password_is_named_and_not_shown()
    {
        await using Show show = await Show.StartAsync();
        await using WebApplication kodi = await StartKodiAsync();

        ProcessResult result = await show.RunAsync("stream", show.Magnet, "--kodi", $"kodi:hunter2@{HostOf(kodi)}");

        Assert.Equal(1, result.ExitCode);
        Assert.Contains("wants its user and password", Assert.Single(result.ErrorLines));
        Assert.DoesNotContain("hunter2", result.Error);
    }

    private static string HostOf(WebApplication kodi) => new Uri(kodi.Urls.Single()).Authority;

    /// <summary>On IPv6 loopback, from where 127.0.0.1 is not the address that faces it.</summary>
    private async Task<WebApplication> StartKodiAsync()
    {
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.IPv6Loopback, 0));
        WebApplication kodi = builder.Build();
        kodi.Run(AnswerAsync);
        await kodi.StartAsync();
        return kodi;
    }

    private async Task AnswerAsync(HttpContext context)
    {
        if (context.Request.Headers.Authorization != $"Basic {Convert.ToBase64String("kodi:p@ss"u8)}")
        {
            context.Response.StatusCode = StatusCodes.Status401Unauthorized;
            return;
        }

        JsonNode call = await JsonNode.ParseAsync(context.Request.Body);
        Assert.Equal(("/jsonrpc", "application/json"), (context.Request.Path.Value, context.Request.ContentType));
        Assert.Equal("2.0", (string)call["jsonrpc"]);
        await context.Response.WriteAsync("""{"id":1,"jsonrpc":"2.0","result":"OK"}""");
        if ((string)call["method"] == "Player.Open")
        {
            _opened.SetResult((new Uri((string)call["params"]["item"]["file"]), context.Connection.RemoteIpAddress));
        }
    }
}
