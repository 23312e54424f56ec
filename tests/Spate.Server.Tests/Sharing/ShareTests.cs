using System.IO.Compression;
using System.Text;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Time.Testing;

namespace Spate.Server.Tests.Sharing;

public sealed class ShareTests
{
    private static readonly (string, byte[])[] Files =
        [("set/a/2.mp4", [2]), ("set/a/10.mp4", [10]), ("set/a/notes.txt", [3]), ("set/ab/other.mp4", [4])];

    [Fact]
    public async Task A_link_opens_only_what_it_shares_until_it_expires_or_is_revoked()
    {
        var time = new FakeTimeProvider(DateTimeOffset.UtcNow);
        await using TestServer server = await TestServer.StartAsync(services => services.AddSingleton<TimeProvider>(time));
        string download = await server.Admin.SeedAsync(Files);
        int other = (int)(await server.Admin.GetAsync(download))["files"].AsArray()
            .Single(file => (string)file["path"] == "set/ab/other.mp4")["index"];
        JsonNode file = await server.Admin.PostAsync($"{download}/shares", new { file = other });
        string folder = (string)(await server.Admin.PostAsync($"{download}/shares", new { folder = "set/a", hours = 1 }))["path"];
        ApiClient guest = server.Stranger();

        Assert.Equal([4], await guest.BytesAsync((string)file["path"]));
        await guest.OpenAsync(((string)file["path"]).Replace($"/{other}/", $"/{(other + 1) % 4}/", StringComparison.Ordinal))
            .RefusedAsync(HttpStatusCode.NotFound);
        using var zip = new ZipArchive(new MemoryStream(await guest.BytesAsync(folder)));
        Assert.Equal(["a/10.mp4", "a/2.mp4", "a/notes.txt"], zip.Entries.Select(entry => entry.FullName).Order(StringComparer.Ordinal));
        await guest.OpenAsync($"{folder}/{other}").RefusedAsync(HttpStatusCode.NotFound);

        time.Advance(TimeSpan.FromHours(1));
        await guest.OpenAsync(folder).RefusedAsync(HttpStatusCode.NotFound);
        await server.Admin.DeleteAsync($"v1/shares/{file["id"]}");
        await guest.OpenAsync((string)file["path"]).RefusedAsync(HttpStatusCode.NotFound);
        Assert.Empty((await server.Admin.GetAsync("v1/shares"))["items"].AsArray());
    }

    [Fact]
    public async Task A_playlist_plays_without_an_account_and_asking_again_makes_no_new_link()
    {
        await using TestServer server = await TestServer.StartAsync();
        string download = await server.Admin.SeedAsync(Files);

        byte[] playlist = await server.Admin.BytesAsync($"{download}/playlist?folder=set/a");

        string[] urls = [.. Encoding.UTF8.GetString(playlist).Split('\n').Where(line => line.StartsWith("http", StringComparison.Ordinal))];
        Assert.Equal([[2], [10]], await Task.WhenAll(urls.Select(url => server.Stranger().BytesAsync(url))));
        Assert.Equal(playlist, await server.Admin.BytesAsync($"{download}/playlist?folder=set/a"));
    }

    [Fact]
    public async Task Revoking_a_link_ends_a_response_that_is_under_way()
    {
        await using TestServer server = await TestServer.StartAsync();
        await using Seeder seeder = await Seeder.StartAsync();
        string download = await server.Admin.AddAsync((await seeder.SeedAsync("a.bin", TestData.Bytes(4 << 20), Seeder.Trickle)).Magnet);
        JsonNode link = await server.Admin.PostAsync($"{download}/shares");
        using HttpResponseMessage saving = await server.Stranger().OpenAsync((string)link["path"]);

        await server.Admin.DeleteAsync($"v1/shares/{link["id"]}");

        Assert.Equal(HttpStatusCode.OK, saving.StatusCode);
        await Assert.ThrowsAsync<HttpRequestException>(() => saving.Content.ReadAsByteArrayAsync(Wait.Token));
    }
}
