using System.Net.WebSockets;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Time.Testing;

namespace Spate.Server.Tests.Accounts;

public sealed class AccountTests
{
    [Fact]
    public async Task An_invitation_makes_one_account_and_expires()
    {
        var time = new FakeTimeProvider(DateTimeOffset.UtcNow);
        await using TestServer server = await TestServer.StartAsync(services => services.AddSingleton<TimeProvider>(time));
        string token = (string)(await server.Admin.PostAsync("v1/invites", new { quota = 1000 }))["token"];
        string late = (string)(await server.Admin.PostAsync("v1/invites"))["token"];

        await JoinAsync(token, "../x", TestServer.Password).RefusedAsync(HttpStatusCode.BadRequest);
        await JoinAsync(token, "first", "short").RefusedAsync(HttpStatusCode.BadRequest);
        await JoinAsync(token, "ADMIN", TestServer.Password).RefusedAsync(HttpStatusCode.Conflict);
        JsonNode member = await JoinAsync(token, "first", "pässword: ü").JsonAsync();
        await JoinAsync(token, "second", TestServer.Password).RefusedAsync(HttpStatusCode.Forbidden);
        time.Advance(TimeSpan.FromDays(8));
        await JoinAsync(late, "second", TestServer.Password).RefusedAsync(HttpStatusCode.Forbidden);

        Assert.Equal((false, 1000), ((bool)member["isAdmin"], (int)member["quota"]));
        ApiClient first = await ApiClient.SignInAsync(server.Url, "First", "pässword: ü");
        Assert.Equal("first", (string)(await first.GetAsync("v1/account"))["name"]);

        Task<HttpResponseMessage> JoinAsync(string token, string name, string password) =>
            server.Stranger().SendAsync(HttpMethod.Post, "v1/account", new { token, name, password });
    }

    [Fact]
    public async Task Guesses_are_throttled_even_in_parallel_and_the_throttle_lifts()
    {
        var time = new FakeTimeProvider(DateTimeOffset.UtcNow);
        await using TestServer server = await TestServer.StartAsync(services => services.AddSingleton<TimeProvider>(time));

        HttpResponseMessage[] guesses =
            await Task.WhenAll(Enumerable.Range(0, 12).Select(i => ApiClient.TrySignInAsync(server.Url, "admin", $"{i}")));
        HttpResponseMessage right = await ApiClient.TrySignInAsync(server.Url, "admin", TestServer.Password);

        Assert.Equal(5, guesses.Count(guess => guess.StatusCode == HttpStatusCode.Unauthorized));
        Assert.Equal((HttpStatusCode.TooManyRequests, TimeSpan.FromMinutes(5)), (right.StatusCode, right.Headers.RetryAfter.Delta.Value));
        await server.Admin.GetAsync("v1/downloads");
        time.Advance(TimeSpan.FromMinutes(5));
        await ApiClient.SignInAsync(server.Url, "admin", TestServer.Password);
    }

    [Fact]
    public async Task Revoking_a_token_closes_its_socket()
    {
        await using TestServer server = await TestServer.StartAsync();
        JsonNode made = await ApiClient.TrySignInAsync(server.Url, "admin", TestServer.Password).JsonAsync();
        var script = new ApiClient(server.Url, (string)made["token"]);
        using ClientWebSocket socket = await script.ConnectAsync();

        await server.Admin.DeleteAsync($"v1/tokens/{made["id"]}");

        Assert.Null(await socket.NextAsync());
        Assert.Equal(WebSocketCloseStatus.PolicyViolation, socket.CloseStatus);
        await script.OpenAsync("v1/downloads").RefusedAsync(HttpStatusCode.Unauthorized);
        Assert.Null(Assert.Single((await server.Admin.GetAsync("v1/tokens"))["items"].AsArray())["token"]);
    }

    [Fact]
    public async Task Removing_a_member_takes_their_access_links_and_files()
    {
        await using TestServer server = await TestServer.StartAsync();
        ApiClient member = await server.AddMemberAsync("member");
        string download = await member.SeedAsync(("a.bin", TestData.Bytes(100)));
        string link = (string)(await member.PostAsync($"{download}/shares"))["path"];

        await server.Admin.DeleteAsync($"v1/members/{(await member.GetAsync("v1/account"))["id"]}");

        await member.OpenAsync("v1/downloads").RefusedAsync(HttpStatusCode.Unauthorized);
        await server.Stranger().OpenAsync(link).RefusedAsync(HttpStatusCode.NotFound);
        Assert.Empty(Directory.GetFiles(server.Folder["data/downloads"], "*", SearchOption.AllDirectories));
        await server.Admin.SendAsync(HttpMethod.Delete, $"v1/members/{(await server.Admin.GetAsync("v1/account"))["id"]}")
            .RefusedAsync(HttpStatusCode.Conflict);
    }

    [Fact]
    public async Task Whoever_runs_the_machine_gets_back_in_after_a_lost_password()
    {
        await using TestServer server = await TestServer.StartAsync();
        await server.RestartAsync();
        Assert.Null(server.Server.SetupUrl);

        await server.RestartAsync(inviteAdmin: true);
        string token = server.Server.SetupUrl.Query["?token=".Length..];
        await server.Stranger().PostAsync("v1/account", new { token, name = "rescue", password = TestServer.Password });
        ApiClient rescue = await ApiClient.SignInAsync(server.Url, "rescue", TestServer.Password);
        JsonNode admin = (await rescue.GetAsync("v1/members"))["items"][0];
        await rescue.SendAsync(HttpMethod.Put, $"v1/members/{admin["id"]}/password", new { password = "a new one" }).JsonAsync();

        await ApiClient.SignInAsync(server.Url, "admin", "a new one");
        await ApiClient.TrySignInAsync(server.Url, "\uFFFE", "x").RefusedAsync(HttpStatusCode.Unauthorized);
    }

    [Fact]
    public async Task Changing_a_role_cannot_lift_a_quota_by_leaving_it_out()
    {
        await using TestServer server = await TestServer.StartAsync();
        ApiClient member = await server.AddMemberAsync("member", quota: 100);
        string account = $"v1/members/{(await member.GetAsync("v1/account"))["id"]}";

        await server.Admin.SendAsync(HttpMethod.Put, account, new { isAdmin = false }).RefusedAsync(HttpStatusCode.BadRequest);

        Assert.Equal(100, (long)(await member.GetAsync("v1/account"))["quota"]);
    }
}
