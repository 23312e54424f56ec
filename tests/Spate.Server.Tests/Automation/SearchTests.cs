using Microsoft.AspNetCore.Http;

namespace Spate.Server.Tests.Automation;

public sealed class SearchTests
{
    private const string Key = "k3y+&=secret";

    [Fact]
    public async Task Searches_every_indexer_sorts_and_adds_without_showing_a_key()
    {
        await using Site site = await Site.StartAsync();
        await using TestServer server = await TestServer.StartAsync();
        await server.Admin.OpenAsync("v1/search?q=a").RefusedAsync(HttpStatusCode.Conflict);
        string torrent = site.Serve("/dl", RawTorrent.Torrent(RawTorrent.SingleFile("sintel.mkv"))) + "?apikey=secret";
        string results = Site.Rss(
            Result("Sintel", torrent, seeders: 5, size: 300, day: 1),
            Result("Big Buck Bunny", site.Serve("/to-magnet", _ => Results.Redirect(Seeder.DeadLink(1))), seeders: 9, size: 100, day: 2),
            Result("Charge", Seeder.DeadLink(2), seeders: 1, size: 200, day: 3));
        site.Serve("/torznab/api", visit =>
            Results.Text(visit.Query["apikey"] == Key ? results : """<error code="100" description="Invalid API Key"/>"""));
        site.Serve("/2/api", Site.Rss(
            Result("Charge", Seeder.DeadLink(2), seeders: 7, size: 200, day: 3), Site.Item("Agent", Seeder.DeadLink(3))));

        Assert.Contains(
            "Invalid API Key", await server.Admin.RefusesAsync("v1/indexers", new { url = $"{site.Url}/torznab/", apiKey = "wrong" }));
        await server.Admin.PostAsync("v1/indexers", new { url = $"{site.Url}/torznab/", apiKey = $" {Key} ", name = "First" });
        await server.Admin.PostAsync("v1/indexers", new { url = $"{site.Url}/2/api?apikey=secret&cat=2000", name = "Second" });
        await server.Admin.PostAsync("v1/indexers", new { url = site.Serve("/down", Site.Rss()), name = "Third" });
        site.Serve("/down", 500);
        await server.RestartAndSearchDatabaseAsync("Second", "secret");

        JsonNode found = await server.Admin.GetAsync($"v1/search?q={Uri.EscapeDataString("café & t=caps")}");
        Assert.Equal(["Big Buck Bunny", "Charge", "Sintel", "Agent"], found.Each("title"));
        Assert.Equal(["First", "Second", "First", "Second"], found.Each("indexer"));
        Assert.Equal(["2", "2", "2", null], found.Each("leechers"));
        Assert.Equal("Third", (string)found["failures"].AsArray().Single()["indexer"]);
        Assert.Equal(
            new Dictionary<string, string> { ["apikey"] = "secret", ["cat"] = "2000", ["t"] = "search", ["q"] = "café & t=caps" },
            site.VisitsTo("/2/api")[^1].Query);
        Assert.DoesNotContain("secret", $"{found}{await server.Admin.GetAsync("v1/indexers")}");

        Assert.Equal("SCBA", await InitialsAsync("size"));
        Assert.Equal("BCSA", await InitialsAsync("size&reverse=true"));
        Assert.Equal("CBSA", await InitialsAsync("date"));
        Assert.Equal("ABCS", await InitialsAsync("title"));
        await server.Admin.OpenAsync("v1/search?q=a&sort=colour").RefusedAsync(HttpStatusCode.BadRequest);

        string[] tickets = found.Each("ticket");
        await (await server.AddMemberAsync("member")).RefusesAsync("v1/search/add", new { ticket = tickets[1] });
        await server.Admin.RefusesAsync("v1/search/add", new { ticket = "not a ticket" });
        await server.Admin.PostAsync("v1/search/add", new { ticket = tickets[0] });
        Assert.Equal(
            "films", (string)(await server.Admin.PostAsync("v1/search/add", new { ticket = tickets[2], category = "films" }))["category"]);
        Assert.Equal(["dead-1", "sintel.mkv"], await server.Admin.NamesAsync());

        async Task<string> InitialsAsync(string sort) =>
            string.Concat((await server.Admin.GetAsync($"v1/search?q=a&sort={sort}")).Each("title").Select(title => title[0]));
    }

    private static string Result(string title, string link, int seeders, int size, int day) => Site.Item(
        title,
        link,
        $"<size>{size}</size><pubDate>{day} May 2024 12:00:00 +0000</pubDate>"
            + Site.Attribute("seeders", seeders) + Site.Attribute("peers", seeders + 2));
}
