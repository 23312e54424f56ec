using System.Text;
using Microsoft.EntityFrameworkCore;
using Spate.Server.Data;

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
        Assert.DoesNotContain("dead-1", metrics);
        await server.Stranger().BytesAsync("metrics");
        JsonNode api = await server.Stranger().GetAsync("openapi/v1.json");
        Assert.NotNull(api["paths"]["/v1/downloads"]["post"]["requestBody"]["content"]["application/json"]);
        Assert.NotNull(api["paths"]["/v1/downloads/{id}/files/{index}"]["get"]);
        Assert.NotNull(api["components"]["schemas"]["DownloadSnapshot"]["properties"]["progress"]);
    }

    [Fact]
    public async Task The_migrations_match_the_model()
    {
        await using TestServer server = await TestServer.StartAsync();
        await using SpateDb db = server.Get<Database>().Open();

        Assert.False(db.Database.HasPendingModelChanges(), "Run scripts/add-migration.");
    }
}
