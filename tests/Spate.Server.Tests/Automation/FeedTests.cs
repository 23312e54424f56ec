using System.Text;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Time.Testing;
using Microsoft.Net.Http.Headers;

namespace Spate.Server.Tests.Automation;

public sealed class FeedTests
{
    [Fact]
    public async Task An_item_is_added_once_through_deletion_restart_and_another_feed()
    {
        await using Site site = await Site.StartAsync();
        await using TestServer server = await TestServer.StartAsync();
        byte[] torrent = RawTorrent.Torrent(RawTorrent.SingleFile("sintel.mkv"));
        string[] items =
        [
            Site.Item("Sintel 1080p", site.Serve("/1.torrent", torrent), "<guid>one</guid>"),
            Site.Item("Spring 1080p", Seeder.DeadLink(2)),
            Site.Item("Spring 1080p sample", Seeder.DeadLink(3)),
            Site.Item("Spring 480p", Seeder.DeadLink(4)),
            Site.Item("Charge 1080p", Seeder.DeadLink(5), "<size>9 GB</size>"),
        ];
        string url = site.Serve("/rss", Site.Rss(items)) + "?passkey=hush-hush";
        JsonNode made = await server.Admin.PostAsync("v1/feeds", new
        {
            url = $" \"{url}\"\r\n",
            include = new[] { "1080p" },
            exclude = new[] { "sample" },
            maxSize = 1 << 30,
            category = "films",
        });
        string feed = $"v1/feeds/{made["id"]}";
        await Wait.UntilAsync(async () => (await server.Admin.GetAsync("v1/feeds")).Each("addedCount") is ["2"]);
        Assert.Equal(["dead-2", "sintel.mkv"], await server.Admin.NamesAsync());
        Assert.Equal(["films", "films"], (await server.Admin.GetAsync("v1/downloads")).Each("category"));
        Assert.Equal(
            ["handled", "handled", "filtered", "filtered", "filtered"], (await server.Admin.GetAsync($"{feed}/items")).Each("verdict"));
        Assert.DoesNotContain("hush-hush", $"{made}{await server.Admin.GetAsync("v1/feeds")}");

        foreach (string id in (await server.Admin.GetAsync("v1/downloads")).Each("id"))
        {
            await server.Admin.DeleteAsync($"v1/downloads/{id}");
        }

        await server.RestartAndSearchDatabaseAsync("Open films", "hush-hush");
        site.Serve("/rss", Site.Rss([Site.Item("Hero 1080p", Seeder.DeadLink(6)), .. items]));
        Assert.Equal(3, (int)(await server.Admin.PostAsync($"{feed}/check"))["addedCount"]);
        Assert.Equal("hush-hush", site.VisitsTo("/rss")[^1].Query["passkey"]);
        Assert.Single(site.VisitsTo("/1.torrent"));

        await server.Admin.DeleteAsync(feed);
        string mirror =
            site.Serve("/mirror", Site.Rss(Site.Item("Again", site.Serve("/2.torrent", torrent)), Site.Item("Too", Seeder.DeadLink(2))));
        JsonNode second =
            await server.Admin.PostAsync($"v1/feeds/{(await server.Admin.PostAsync("v1/feeds", new { url = mirror }))["id"]}/check");
        Assert.Null(second["error"]);
        Assert.Equal(["dead-6"], await server.Admin.NamesAsync());
    }

    [Fact]
    public async Task It_is_polled_on_time_and_a_failed_item_is_tried_again()
    {
        var time = new FakeTimeProvider(DateTimeOffset.UtcNow);
        await using Site site = await Site.StartAsync();
        await using TestServer server = await TestServer.StartAsync(services => services.AddSingleton<TimeProvider>(time));
        string old = Site.Item("Old", Seeder.DeadLink(1));
        string url = Publish("v1", old);
        string feed = $"v1/feeds/{(await server.Admin.PostAsync("v1/feeds", new { url, skipExisting = true, intervalMinutes = 5 }))["id"]}";

        Publish("v2", Site.Item("Newest", Seeder.DeadLink(2)), Site.Item("Flaky", site.Serve("/a.torrent", 503)), old);
        await AdvanceUntilAsync(
            now => ((string)now["error"])?.StartsWith("Flaky: 127.0.0.1 answered 503", StringComparison.Ordinal) == true);
        Assert.Equal(["dead-2"], await server.Admin.NamesAsync());

        site.Serve("/a.torrent", RawTorrent.Torrent(RawTorrent.SingleFile("a.mkv")));
        await AdvanceUntilAsync(now => now["error"] is null);
        await AdvanceUntilAsync(_ => site.VisitsTo("/rss")[^1].Headers.GetValueOrDefault("If-None-Match") == "\"v2\"");
        Assert.Null((await server.Admin.PostAsync($"{feed}/check"))["error"]);
        Assert.Equal(["a.mkv", "dead-2"], await server.Admin.NamesAsync());

        // A new filter looks at the same document again.
        await server.Admin.SendAsync(HttpMethod.Put, feed, new { include = new[] { "nothing" } }).JsonAsync();
        Publish("v3", Site.Item("Later", Seeder.DeadLink(3)));
        Assert.Equal(2, (int)(await server.Admin.PostAsync($"{feed}/check"))["addedCount"]);
        await server.Admin.SendAsync(HttpMethod.Put, feed, new { include = new[] { "later" } }).JsonAsync();
        await Wait.UntilAsync(async () => (await server.Admin.NamesAsync()).Contains("dead-3"));

        string Publish(string tag, params string[] items) => site.Serve("/rss", _ => Results.Bytes(
            Encoding.UTF8.GetBytes(Site.Rss(items)), entityTag: new EntityTagHeaderValue($"\"{tag}\"")));

        Task AdvanceUntilAsync(Func<JsonNode, bool> condition) => Wait.UntilAsync(async () =>
        {
            time.Advance(TimeSpan.FromMinutes(5));
            return condition((await server.Admin.GetAsync("v1/feeds"))["items"][0]);
        });
    }

    [Fact]
    public async Task Bad_feeds_and_filters_are_refused_with_their_cause()
    {
        await using Site site = await Site.StartAsync();
        await using TestServer server = await TestServer.StartAsync();
        string url = site.Serve("/rss", Site.Rss());
        (object Body, string Cause)[] cases =
        [
            (new { url = "ftp://127.0.0.1/rss" }, "http://"),
            (new { url = $"{site.Url}/gone?passkey=hush" }, "127.0.0.1 answered 404"),
            (new { url = site.Serve("/huge", new byte[(8 << 20) + 1]) }, "larger than 8 MiB"),
            (new { url = site.Serve("/odd", _ => Results.Redirect(Seeder.DeadLink(1))) }, "127.0.0.1"),
            (new { url, include = new[] { "/(/" } }, "Not enough )"),
            (new { url, include = new[] { "/a(?!b)/" } }, "lookaround"),
            (new { url, exclude = new[] { new string('a', 256) } }, "255 characters"),
            (new { url, intervalMinutes = 0 }, "5 minutes"),
            (new { url, minSize = 2, maxSize = 1 }, "largest below the smallest"),
        ];
        foreach ((object body, string cause) in cases)
        {
            string reason = await server.Admin.RefusesAsync("v1/feeds", body);
            Assert.Contains(cause, reason);
            Assert.DoesNotContain("hush", reason);
        }

        Assert.Empty((await server.Admin.GetAsync("v1/feeds")).Each("id"));
    }

    [Fact]
    public async Task Members_keep_to_the_address_rules_and_to_their_own()
    {
        await using Site site = await Site.StartAsync();
        await using TestServer server = await TestServer.StartAsync();
        ApiClient member = await server.AddMemberAsync("member");
        string url = site.Serve("/api", Site.Rss());
        string byName = url.Replace("127.0.0.1", "localhost");
        foreach (string path in new[] { "v1/feeds", "v1/indexers", "v1/webhooks" })
        {
            await member.RefusesAsync(path, new { url });
        }

        await member.RefusesAsync("v1/feeds", new { url = byName });
        string hook = $"v1/webhooks/{(await member.PostAsync("v1/webhooks", new { url = byName }))["id"]}";
        await member.RefusesAsync($"{hook}/test", null);
        await member.SeedAsync(("a.txt", [1]));
        await Wait.UntilAsync(async () => (await member.GetAsync("v1/webhooks"))["items"][0]["deliveries"] is JsonArray and [{ } one]
            && (int)one["attempts"] > 0);
        Assert.Empty(site.VisitsTo("/api"));

        await server.SetAsync("allow-private-addresses", true);
        await member.PostAsync($"{hook}/test");
        string feed = $"v1/feeds/{(await member.PostAsync("v1/feeds", new { url }))["id"]}";
        string indexer = $"v1/indexers/{(await member.PostAsync("v1/indexers", new { url }))["id"]}";
        foreach (string path in new[] { feed, indexer, hook })
        {
            await server.Admin.SendAsync(HttpMethod.Delete, path).RefusedAsync(HttpStatusCode.NotFound);
            Assert.Empty((await server.Admin.GetAsync(path[..path.LastIndexOf('/')])).Each("id"));
        }

        await server.Admin.OpenAsync($"{feed}/items").RefusedAsync(HttpStatusCode.NotFound);
        await server.Admin.RefusesAsync($"{hook}/test", null, HttpStatusCode.NotFound);
        await server.Admin.DeleteAsync($"v1/members/{(await member.GetAsync("v1/account"))["id"]}");
    }
}
