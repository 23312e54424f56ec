using System.Net.WebSockets;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Spate.Server.Accounts;

namespace Spate.Server.Tests.Security;

public sealed class BrowserGuardTests
{
    [Fact]
    public async Task Only_known_host_names_are_answered()
    {
        await using TestServer server = await TestServer.StartAsync("allowed-hosts=spate.example,*.lan");

        Assert.Contains(
            "allowed-hosts", await server.Admin.OpenAsync("v1/downloads", "Host: rebound.example").RefusedAsync(HttpStatusCode.BadRequest));
        await server.Admin.OpenAsync("v1/downloads", "Host: notlan", "X-Forwarded-Host: localhost").RefusedAsync(HttpStatusCode.BadRequest);
        foreach (string host in (string[])["localhost:8420", "[::1]:8420", "192.168.1.2", "Spate.Example", "nas.lan"])
        {
            await server.Admin.BytesAsync("v1/downloads", $"Host: {host}");
        }
    }

    [Fact]
    public async Task A_login_cookie_changes_things_only_from_the_app_and_ends_with_its_password()
    {
        await using TestServer server = await TestServer.StartAsync();
        string cookie = $"Cookie: {await CookieAsync(server)}";
        string own = $"Origin: {server.Url.GetLeftPart(UriPartial.Authority)}";
        ApiClient browser = server.Stranger();

        await AddAsync("Origin: http://127.0.0.1:1").RefusedAsync(HttpStatusCode.Forbidden);
        await AddAsync("Origin: null").RefusedAsync(HttpStatusCode.Forbidden);
        await AddAsync("Sec-Fetch-Site: same-site").RefusedAsync(HttpStatusCode.Forbidden);
        await AddAsync("Accept: */*").RefusedAsync(HttpStatusCode.Unauthorized);
        await Assert.ThrowsAsync<WebSocketException>(() => browser.ConnectAsync(cookie, "Origin: http://other.example"));
        await browser.SendAsync(HttpMethod.Post, "logout", null, cookie, own).RefusedAsync(HttpStatusCode.BadRequest);
        Assert.Equal(0, (int)(await browser.OpenAsync("v1/downloads", cookie).JsonAsync())["total"]);

        await AddAsync(own).JsonAsync();
        using ClientWebSocket socket = await browser.ConnectAsync(cookie, own);
        await server.Admin.SendAsync(HttpMethod.Put, "v1/account/password", new { current = TestServer.Password, password = "another one" })
            .JsonAsync();
        await browser.OpenAsync("v1/downloads", cookie).RefusedAsync(HttpStatusCode.Unauthorized);
        await Wait.UntilAsync(async () => await socket.NextAsync() is null);

        Task<HttpResponseMessage> AddAsync(string header) =>
            browser.SendAsync(HttpMethod.Post, "v1/downloads", new { source = Seeder.DeadLink(1) }, cookie, header);
    }

    [Fact]
    public async Task A_torrents_pages_and_scripts_never_run_as_the_app()
    {
        await using TestServer server = await TestServer.StartAsync();
        byte[] page = "<script>alert(1)</script>"u8.ToArray();
        string download = await server.Admin.SeedAsync(("a.html", page), ("b.svg", page), ("c.xhtml", page), ("d.js", page), ("e", page));
        string link = (string)(await server.Admin.PostAsync($"{download}/shares"))["path"];

        foreach (string path in Enumerable.Range(0, 5).SelectMany(index => new[] { $"{download}/files/{index}", $"{link}/{index}" }))
        {
            using HttpResponseMessage response = await server.Admin.OpenAsync(path);
            Assert.StartsWith("sandbox;", response.Headers.GetValues("Content-Security-Policy").Single());
            Assert.Equal("nosniff", response.Headers.GetValues("X-Content-Type-Options").Single());
            Assert.DoesNotContain("script", response.Content.Headers.ContentType.MediaType);
        }

        using HttpResponseMessage app = await server.Stranger().OpenAsync("assets/blazor.web.js");
        Assert.Equal(HttpStatusCode.OK, app.StatusCode);
        Assert.StartsWith("default-src 'self';", app.Headers.GetValues("Content-Security-Policy").Single());
    }

    /// <summary>What the login page sets, as <c>name=value</c>, or with <paramref name="whole"/> with its attributes.</summary>
    internal static async Task<string> CookieAsync(TestServer server, string basePath = "", bool whole = false)
    {
        await using AsyncServiceScope scope = server.Server.Services.CreateAsyncScope();
        var context = new DefaultHttpContext { RequestServices = scope.ServiceProvider, Request = { PathBase = basePath } };
        await Sessions.SignInAsync(context, await server.Get<Passwords>().CheckAsync("admin", TestServer.Password, null));
        string cookie = context.Response.Headers.SetCookie;
        return whole ? cookie : cookie.Split(';')[0];
    }
}
