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

    /// <summary>The name of all that the owner has, so that any answer that gives something away holds it.</summary>
    private const string Secret = "secret.mp4";

    [Fact]
    public async Task No_route_gives_a_stranger_or_another_member_anything()
    {
        await using TestServer server = await TestServer.StartAsync("allow-private-addresses=true");
        await using Site site = await Site.StartAsync();
        ApiClient owner = await server.AddMemberAsync("owner");
        ApiClient other = await server.AddMemberAsync("other");
        using ClientWebSocket overheard = await other.ConnectAsync();
        Dictionary<string, JsonNode> owned = await MakeOneOfEachAsync(server, owner, site.Serve("/api", Site.Rss()));
        RouteEndpoint[] endpoints = [.. server.Get<EndpointDataSource>().Endpoints.OfType<RouteEndpoint>()];
        Assert.True(endpoints.Length > 40);

        foreach (RouteEndpoint endpoint in endpoints)
        {
            foreach (string method in endpoint.Metadata.GetMetadata<IHttpMethodMetadata>()?.HttpMethods ?? ["GET"])
            {
                var route = new Route(method, "/" + endpoint.RoutePattern.RawText.TrimStart('/'), owned);
                bool isOpen = endpoint.Metadata.GetMetadata<IAllowAnonymous>() is not null;
                Assert.True(isOpen == Open.Any(open => route.Name == open || route.IsUnder(open)), $"{route.Name}: open is {isOpen}");

                HttpStatusCode status = await route.AskAsync(server.Stranger());
                Assert.True(isOpen || status == route.RefusalOfStrangers, $"{route.Name} as a stranger: {status}");

                status = await route.AskAsync(other);
                bool isRight = ForAdmins.Any(route.IsUnder) ? status == HttpStatusCode.Forbidden
                    : route.IsUnder("/v1") && route.HasId ? status == HttpStatusCode.NotFound
                    : status < HttpStatusCode.InternalServerError;
                Assert.True(isRight, $"{route.Name} as another member: {status}");

                if (route.IsUnder("/v1") && route.HasId && !ForAdmins.Any(route.IsUnder))
                {
                    Assert.Equal((route.Name, HttpStatusCode.NotFound), (route.Name, await route.AskAsync(server.Admin)));
                }
            }
        }

        foreach ((string kind, JsonNode made) in owned)
        {
            ApiClient keeper = ForAdmins.Contains($"/v1/{kind}") ? server.Admin : owner;
            Assert.Contains((string)made["id"], (await keeper.GetAsync($"v1/{kind}")).ToJsonString());
        }

        JsonNode download = await owner.GetAsync($"v1/downloads/{owned["downloads"]["id"]}");
        Assert.Equal((Secret, "done", true), ((string)download["name"], (string)download["state"], (bool)download["isSeeding"]));
        await other.AddAsync(Seeder.DeadLink(1));
        Assert.Equal("dead-1", (string)(await overheard.NextAsync())["download"]["name"]);
        await Assert.ThrowsAsync<WebSocketException>(() => server.Stranger().ConnectAsync());
    }

    /// <summary>By the segment that comes before an id in a route.</summary>
    private static async Task<Dictionary<string, JsonNode>> MakeOneOfEachAsync(TestServer server, ApiClient owner, string url)
    {
        string download = await owner.SeedAsync((Secret, TestData.Bytes(1000)));
        var site = new { name = Secret, url };
        await server.SetAsync("member-folder", server.Folder.Root);
        JsonNode destination = await owner.PostAsync("v1/destinations", new { name = Secret, settings = new { kind = "folder" } });
        await owner.PostAsync($"{download}/send", new { destination = Secret });
        await owner.WaitForAsync(download, "done");
        return new Dictionary<string, JsonNode>
        {
            ["downloads"] = await owner.GetAsync(download),
            ["shares"] = await owner.PostAsync($"{download}/shares"),
            ["tokens"] = (await owner.GetAsync("v1/tokens"))["items"][0],
            ["members"] = await owner.GetAsync("v1/account"),
            ["invites"] = await server.Admin.PostAsync("v1/invites", new { note = Secret }),
            ["destinations"] = destination,
            ["copies"] = (await owner.GetAsync("v1/copies"))["items"][0],
            ["feeds"] = await owner.PostAsync("v1/feeds", site),
            ["indexers"] = await owner.PostAsync("v1/indexers", site),
            ["webhooks"] = await owner.PostAsync("v1/webhooks", site),
            ["commands"] = await server.Admin.PostAsync("v1/commands", new { name = Secret, program = Require.Program("true") }),
        };
    }

    [GeneratedRegex(@"(?<=/(?<kind>[^/]*)/)\{[^}]*:guid\}|\{[^}]*\}")]
    private static partial Regex Parameter();

    /// <summary>A route, aimed at what the owner has.</summary>
    private sealed class Route(string method, string pattern, Dictionary<string, JsonNode> owned)
    {
        public string Name => $"{method} {pattern}";

        public bool HasId => pattern.Contains(":guid", StringComparison.Ordinal);

        public HttpStatusCode RefusalOfStrangers => IsUnder("/api/v2") ? HttpStatusCode.Forbidden
            : IsUnder("/v1") || IsUnder("/metrics") ? HttpStatusCode.Unauthorized
            : HttpStatusCode.Found;

        public bool IsUnder(string prefix) => pattern.StartsWith(prefix, StringComparison.Ordinal);

        public async Task<HttpStatusCode> AskAsync(ApiClient client)
        {
            // qBittorrent's API names a torrent by its hash.
            string fields = string.Join('&', ((string[])["hash", "hashes"]).Select(key => $"{key}={owned["downloads"]["infoHash"]}"));
            string path = Parameter().Replace(pattern, ValueOf) + (IsUnder("/api/v2") ? $"?{fields}" : "");
            object body = method is "GET" or "HEAD" ? null
                : IsUnder("/api/v2") ? new StringContent($"{fields}&name=x&deleteFiles=true", null, "application/x-www-form-urlencoded")
                : pattern.EndsWith("priorities", StringComparison.Ordinal) ? new { }
                : new { to = "top", files = new[] { 0 } };

            using HttpResponseMessage response = await client.SendAsync(HttpMethod.Parse(method), path, body, "X-Forwarded-For: 192.0.2.7");
            string text = await response.Content.ReadAsStringAsync(Wait.Token);
            Assert.False(text.Contains(Secret, StringComparison.Ordinal), $"{Name} gives the owner's things away.");
            return response.StatusCode;
        }

        private string ValueOf(Match parameter)
        {
            string kind = parameter.Groups["kind"].Value;
            Assert.True(kind is "" || owned.ContainsKey(kind), $"{Name}: make one of '{kind}' in {nameof(MakeOneOfEachAsync)}.");
            return kind is "" ? "0" : (string)owned[kind]["id"];
        }
    }
}
