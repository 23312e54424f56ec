using System.Net.WebSockets;
using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Routing;

namespace Spate.Server.Tests.Security;

public sealed partial class RouteWalkTests
{
    /// <summary>What anyone may ask for. Each of these needs a secret of its own, or tells nothing.</summary>
    private static readonly string[] Open =
    [
        "/healthz",
        "/openapi/{documentName}.json",
        "POST /v1/tokens",
        "POST /v1/account",
        "/login",
        "/setup",
        "/invite",
        "/logout",
        "/s/",
        "/announce",
        "/ffmpeg/",
        "/api/v2/auth/login",
    ];

    private static readonly string[] ForAdmins = ["/v1/members", "/v1/invites", "/v1/settings", "/v1/commands", "/metrics"];

    [Fact]
    public async Task No_route_gives_a_stranger_or_another_member_anything()
    {
        await using TestServer server = await TestServer.StartAsync();
        ApiClient owner = await server.AddMemberAsync("owner");
        ApiClient other = await server.AddMemberAsync("other");
        using ClientWebSocket overheard = await other.ConnectAsync();
        string download = await owner.SeedAsync(("secret.mp4", TestData.Bytes(1000)));
        var ids = new Dictionary<string, JsonNode>
        {
            ["downloads"] = (await owner.GetAsync(download))["id"],
            ["shares"] = (await owner.PostAsync($"{download}/shares"))["id"],
            ["tokens"] = (await owner.GetAsync("v1/tokens"))["items"][0]["id"],
            ["members"] = (await owner.GetAsync("v1/account"))["id"],
            ["invites"] = (await server.Admin.PostAsync("v1/invites"))["id"],
        };

        var routes = server.Get<EndpointDataSource>().Endpoints.OfType<RouteEndpoint>()
            .SelectMany(route => (route.Metadata.GetMetadata<IHttpMethodMetadata>()?.HttpMethods ?? ["GET"]).Select(method => (
                Method: HttpMethod.Parse(method), Pattern: "/" + route.RoutePattern.RawText.TrimStart('/'),
                IsOpen: route.Metadata.GetMetadata<IAllowAnonymous>() is not null)))
            .ToList();
        Assert.True(routes.Count > 40);
        foreach ((HttpMethod method, string pattern, bool isOpen) in routes)
        {
            string route = $"{method} {pattern}";
            Assert.True(
                isOpen == Open.Any(open => route == open || pattern.StartsWith(open, StringComparison.Ordinal)),
                $"{route}: open is {isOpen}");
            string path = Parameter().Replace(pattern, found => found.Value.Contains("guid", StringComparison.Ordinal)
                ? (string)ids.GetValueOrDefault(pattern.Split('/')[2]) ?? $"{ids["downloads"]}"
                : "0");
            object body = method == HttpMethod.Get || method == HttpMethod.Head ? null
                : pattern.EndsWith("priorities", StringComparison.Ordinal) ? new { }
                : new { to = "top", files = new[] { 0 } };

            (HttpStatusCode status, string text) = await AskAsync(server.Stranger());
            bool sentToLogin = status is HttpStatusCode.Found && !pattern.StartsWith("/v1", StringComparison.Ordinal);
            bool isQBittorrent = pattern.StartsWith("/api/v2", StringComparison.Ordinal);
            HttpStatusCode refusal = isQBittorrent ? HttpStatusCode.Forbidden : HttpStatusCode.Unauthorized;
            Assert.True(isOpen || sentToLogin || status == refusal, $"{route}: {status}");
            Assert.DoesNotContain("secret.mp4", text);

            (status, text) = await AskAsync(other);
            HttpStatusCode? expected = ForAdmins.Any(
                admin => pattern.StartsWith(admin, StringComparison.Ordinal)) ? HttpStatusCode.Forbidden
                : pattern.StartsWith("/v1", StringComparison.Ordinal) && pattern.Contains(":guid", StringComparison.Ordinal)
                    ? HttpStatusCode.NotFound
                : null;
            Assert.True(
                expected is null ? status < HttpStatusCode.InternalServerError : status == expected,
                $"{route} as another member: {status}");
            Assert.DoesNotContain("secret.mp4", text);
            if (pattern.StartsWith("/v1/downloads/{", StringComparison.Ordinal))
            {
                Assert.Equal((route, HttpStatusCode.NotFound), (route, (await AskAsync(server.Admin)).Status));
            }

            async Task<(HttpStatusCode Status, string Text)> AskAsync(ApiClient client)
            {
                using HttpResponseMessage response = await client.SendAsync(method, path, body, "X-Forwarded-For: 192.0.2.7");
                return (response.StatusCode, await response.Content.ReadAsStringAsync(Wait.Token));
            }
        }

        Assert.Equal("done", (string)(await owner.GetAsync(download))["state"]);
        Assert.Single((await owner.GetAsync("v1/shares"))["items"].AsArray());
        await other.AddAsync(Seeder.DeadLink(1));
        Assert.Equal("dead-1", (string)(await overheard.NextAsync())["download"]["name"]);
        await Assert.ThrowsAsync<WebSocketException>(() => server.Stranger().ConnectAsync());
    }

    [GeneratedRegex(@"\{[^}]*\}")]
    private static partial Regex Parameter();
}
