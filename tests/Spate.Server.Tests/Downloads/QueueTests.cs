using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Time.Testing;
using Spate.Server.Downloads;
using Spate.Server.Downloads.Adding;

namespace Spate.Server.Tests.Downloads;

public sealed class QueueTests
{
    [Fact]
    public async Task Workers_take_downloads_in_their_order_and_dead_links_hold_up_nobody()
    {
        await using TestServer server = await TestServer.StartAsync();
        ApiClient admin = server.Admin;
        await server.SetAsync("active-downloads", 1);
        string dead = await admin.AddAsync(Seeder.DeadLink(1));
        string[] line = [await AddUnseededAsync(admin, 1), await AddUnseededAsync(admin, 2), await AddUnseededAsync(admin, 3)];
        await admin.WaitForAsync(line[0], "downloading");
        await admin.WaitForAsync(line[2], now => (string)now["reason"] == "Waiting for another download to finish.");

        await admin.PostAsync($"{line[2]}/move", new { to = "up" });
        await admin.PostAsync($"{line[0]}/pause");
        await admin.WaitForAsync(line[2], "downloading");
        await server.RestartAsync();
        admin = server.Admin;

        await admin.WaitForAsync(line[2], "downloading");
        JsonArray items = (await admin.GetAsync("v1/downloads?order=queue"))["items"].AsArray();
        Assert.Equal([dead, line[0], line[2], line[1]], items.Select(item => $"v1/downloads/{item["id"]}"));
        Assert.Equal(["metadata", "paused", "downloading", "queued"], items.Select(item => (string)item["state"]));
        await server.SetAsync("active-downloads", 2);
        await admin.WaitForAsync(line[1], "downloading");
    }

    [Fact]
    public async Task A_download_without_peers_gives_up_its_worker()
    {
        var time = new FakeTimeProvider(DateTimeOffset.UtcNow);
        await using TestServer server =
            await TestServer.StartAsync(services => services.AddSingleton<TimeProvider>(time), "active-downloads=1");
        string stalled = await AddUnseededAsync(server.Admin, 1);
        await server.Admin.WaitForAsync(stalled, "downloading");
        string next = await AddUnseededAsync(server.Admin, 2);

        await server.Admin.WaitForAsync(next, now =>
        {
            time.Advance(TimeSpan.FromMinutes(1));
            return (string)now["state"] == "downloading";
        });

        await server.Admin.WaitForAsync(stalled, now => ((string)now["reason"])?.StartsWith("No peer", StringComparison.Ordinal) == true);
    }

    [Fact]
    public async Task The_queue_has_a_limit_and_the_list_has_pages_and_filters()
    {
        await using TestServer server = await TestServer.StartAsync("queue-limit=5");
        for (int i = 1; i <= 5; i++)
        {
            await server.Admin.AddAsync(
                new { source = Seeder.DeadLink(i), paused = i > 1, category = i % 2 == 0 ? "even" : null, tags = new[] { $"t{i}" } });
        }

        await server.Admin.SendAsync(HttpMethod.Post, "v1/downloads", new { source = Seeder.DeadLink(6) })
            .RefusedAsync(HttpStatusCode.TooManyRequests);
        Assert.Equal("dead-4 dead-3 of 5", await NamesAsync("offset=1&limit=2"));
        Assert.Equal("dead-2 dead-4 of 2", await NamesAsync("category=even&order=oldest"));
        Assert.Equal("dead-5 dead-3 of 2", await NamesAsync("category=&state=paused,failed"));
        Assert.Equal("dead-3 of 1", await NamesAsync("search=3+DEAD&tag=t3"));

        async Task<string> NamesAsync(string query) => await server.Admin.GetAsync($"v1/downloads?{query}") is var page
            ? $"{string.Join(' ', page["items"].AsArray().Select(item => item["name"]))} of {page["total"]}"
            : null;
    }

    [Fact]
    public async Task Adding_a_busy_download_again_holds_up_no_other_adding()
    {
        await using TestServer server = await TestServer.StartAsync();
        var admin = await server.CallerOfAsync(server.Admin);
        var intake = server.Get<DownloadIntake>();
        var request = new AddRequest { Source = Seeder.DeadLink(1) };
        Download busy = (await intake.AddAsync(admin, request, Wait.Token)).Download;

        Task<(Download Download, bool IsNew)> again;
        using (await busy.Commands.EnterAsync(Wait.Token))
        {
            again = intake.AddAsync(admin, request, Wait.Token);
            await server.Admin.AddAsync(Seeder.DeadLink(2));
        }

        Assert.Same(busy, (await again).Download);
    }

    private static async Task<string> AddUnseededAsync(ApiClient client, int number) => await client.AddAsync(
        ApiClient.Form(
            ("a.torrent", (await TorrentCreator.CreateAsync($"{number}.bin", TestData.Bytes(1000, number), null, Wait.Token)).ToBytes())));
}
