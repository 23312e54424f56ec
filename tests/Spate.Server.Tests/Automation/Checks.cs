using System.Text;

namespace Spate.Server.Tests.Automation;

internal static class Checks
{
    /// <summary>The names of someone's downloads, from A to Z.</summary>
    public static async Task<string[]> NamesAsync(this ApiClient client) =>
        [.. (await client.GetAsync("v1/downloads")).Each("name").Order(StringComparer.Ordinal)];

    public static string[] Each(this JsonNode list, string field) => [.. list["items"].AsArray().Select(item => item[field]?.ToString())];

    public static Task<string> RefusesAsync(
        this ApiClient client, string path, object body, HttpStatusCode status = HttpStatusCode.BadRequest) =>
        client.SendAsync(HttpMethod.Post, path, body).RefusedAsync(status);

    /// <summary>Restarts the server, and meanwhile asserts that its database holds the one text and not the other.</summary>
    public static Task RestartAndSearchDatabaseAsync(this TestServer server, string plain, string secret) => server.RestartAsync(() =>
    {
        string stored = string.Concat(
            Directory.GetFiles(server.Folder["data/state"], "spate.db*").Select(file => File.ReadAllText(file, Encoding.Latin1)));
        Assert.Contains(plain, stored);
        Assert.DoesNotContain(secret, stored);
    });
}
