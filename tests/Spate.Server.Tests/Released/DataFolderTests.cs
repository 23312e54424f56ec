using System.IO.Compression;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Time.Testing;
using Spate.Server.Automation.Feeds;
using Spate.Server.Data;
using Spate.Server.Destinations.Saved;
using Spate.Server.Security;

namespace Spate.Server.Tests.Released;

/// <summary>
/// Each zip holds a data folder that a release wrote, and in expected.json what that release answered to each API token.
/// They never change. Their keys and tokens guard nothing else.
/// </summary>
public sealed class DataFolderTests
{
    [Theory]
    [InlineData("0.1.0")]
    public async Task A_released_data_folder_opens_whole(string release)
    {
        using var unzipped = new TempFolder();
        await ZipFile.ExtractToDirectoryAsync(Path.Join(AppContext.BaseDirectory, "Released", $"{release}.zip"), unzipped.Root, Wait.Token);
        JsonNode expected = JsonNode.Parse(File.ReadAllText(unzipped["expected.json"]));
        var then = new FakeTimeProvider((DateTimeOffset)expected["writtenAt"]);

        await using TestServer server = await TestServer.OpenAsync(unzipped["data"], all => all.AddSingleton<TimeProvider>(then));

        foreach ((ApiClient client, string route, JsonNode text) in CallsIn(expected["texts"], server))
        {
            Assert.Equal((string)text, System.Text.Encoding.UTF8.GetString(await client.BytesAsync(route)));
        }

        foreach ((ApiClient client, string route, JsonNode reply) in CallsIn(expected["replies"], server))
        {
            AssertHolds(reply, route == "v1/tokens" ? WithoutUnnamed(await client.GetAsync(route)) : await client.GetAsync(route));
        }

        await ApiClient.SignInAsync(server.Url, "member", TestServer.Password);
        JsonNode settings = await server.Admin.GetAsync("v1/settings");
        Assert.Equal("7", (string)settings["items"].AsArray().Single(setting => (string)setting["name"] == "active-downloads")["value"]);
        await AssertSecretsOpenAsync(server);
    }

    private static IEnumerable<(ApiClient Client, string Route, JsonNode Reply)> CallsIn(JsonNode byToken, TestServer server) =>
        from token in byToken.AsObject()
        from call in token.Value.AsObject()
        select (new ApiClient(server.Url, token.Key), call.Key, call.Value);

    /// <summary>Leaves out the token that this test's own sign-in made.</summary>
    private static JsonNode WithoutUnnamed(JsonNode tokens)
    {
        tokens["items"].AsArray().RemoveAll(token => (string)token["name"] != "script");
        return tokens;
    }

    /// <summary>A later version may add fields, but not drop or change one.</summary>
    private static void AssertHolds(JsonNode expected, JsonNode actual)
    {
        if (expected is JsonObject fields && actual is JsonObject)
        {
            Assert.All(fields, field => AssertHolds(field.Value, actual[field.Key]));
        }
        else if (expected is JsonArray items && actual is JsonArray others && items.Count == others.Count)
        {
            Assert.All(items, (item, index) => AssertHolds(item, others[index]));
        }
        else
        {
            Assert.True(JsonNode.DeepEquals(expected, actual), $"{expected.GetPath()} was {expected}, and is now {actual}.");
        }
    }

    private static async Task AssertSecretsOpenAsync(TestServer server)
    {
        await using SpateDb db = server.Get<Database>().Open();
        Vault vault = server.Get<Vault>();
        FeedRow feed = await db.Set<FeedRow>().SingleAsync(Wait.Token);
        DestinationRow bucket = await db.Set<DestinationRow>().SingleAsync(row => row.Name == "bucket", Wait.Token);
        Assert.Equal("?passkey=example", vault.Open<Uri>(feed.OwnerId, feed.SealedUrl).Query);
        Assert.Equal("example-secret", bucket.Unseal(vault).SecretAccessKey);
    }
}
