using System.Text;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Spate.Server.Data;
using Spate.Server.Hosting;

namespace Spate.Server.Tests.Hosting;

public sealed class MonitoringTests
{
    [Fact]
    public async Task Health_metrics_and_the_apis_description_are_served()
    {
        await using TestServer server = await TestServer.StartAsync();
        await server.Admin.AddAsync(Seeder.DeadLink(1));

        Assert.Equal("ok"u8.ToArray(), await server.Stranger().BytesAsync("healthz"));
        string metrics = Encoding.UTF8.GetString(await server.Admin.BytesAsync("metrics", "X-Forwarded-For: 192.0.2.7"));
        Assert.Matches("spate_server_downloads{.*state=\"metadata\"} [1-9]", metrics);
        Assert.Contains("spate_peers", metrics);
        Assert.DoesNotContain("dead-1", metrics);
        await server.Stranger().BytesAsync("metrics");
        JsonNode api = await server.Stranger().GetAsync("openapi/v1.json");
        Assert.NotNull(api["paths"]["/v1/downloads"]["post"]["requestBody"]["content"]["application/json"]);
        Assert.NotNull(api["paths"]["/v1/downloads/{id}/files/{index}"]["get"]);
        Assert.NotNull(api["components"]["schemas"]["DownloadSnapshot"]["properties"]["progress"]);
        Assert.Equal("A link that works without an account.", (string)api["components"]["schemas"]["ShareView"]["description"]);
    }

    [Fact]
    public async Task The_migrations_match_the_model()
    {
        await using TestServer server = await TestServer.StartAsync();
        await using SpateDb db = server.Get<Database>().Open();

        Assert.False(db.Database.HasPendingModelChanges(), "Run scripts/add-migration.");
    }

    [Fact]
    public async Task A_database_that_is_newer_or_damaged_is_refused_and_left_as_it_is()
    {
        await using TestServer server = await TestServer.StartAsync();
        await server.Get<Database>().WriteAsync(
            db => db.Database.ExecuteSqlRawAsync("INSERT INTO __EFMigrationsHistory VALUES ('99990101000000_Later', '99')"), Wait.Token);
        await using (SpateDb db = server.Get<Database>().Open())
        {
            Directory.CreateDirectory(server.Folder["newer/state"]);
            await db.Database.ExecuteSqlAsync($"VACUUM INTO {server.Folder["newer/state/spate.db"]}", Wait.Token);
        }

        string damaged = server.Folder.Write("damaged/state/spate.db", TestData.Bytes(5000));

        Assert.Contains("a newer Spate", await RefusalAsync("newer"));
        Assert.Contains("Cannot use", await RefusalAsync("damaged"));
        Assert.Equal(TestData.Bytes(5000), File.ReadAllBytes(damaged));

        async Task<string> RefusalAsync(string name)
        {
            using var folder = new DataFolder(server.Folder[name], null);
            return (await Assert.ThrowsAsync<IOException>(() => new Database(folder).MigrateAsync(Wait.Token))).Message;
        }
    }

    [Fact]
    public async Task A_fault_in_background_work_ends_the_server_so_that_it_can_be_restarted()
    {
        var fault = new TaskCompletionSource();
        await using TestServer server = await TestServer.StartAsync(
            services => services.AddHostedService(_ => new Work(fault.Task)), "log-level=none");

        fault.SetException(new InvalidOperationException());

        await Assert.ThrowsAsync<IOException>(() => server.Server.WaitAsync(Wait.Token));
    }

    private sealed class Work(Task task) : BackgroundService
    {
        protected override Task ExecuteAsync(CancellationToken stoppingToken) => task;
    }
}
