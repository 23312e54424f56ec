using System.IO.Compression;
using Microsoft.Extensions.DependencyInjection;
using Spate.Server.Destinations.Sending;

namespace Spate.Server.Tests.Destinations;

/// <summary>The steps that tests of destinations share.</summary>
internal static class Sending
{
    public static readonly (string Name, byte[] Bytes)[] Album =
    [
        ("album/01 Überfahrt 日本.flac", TestData.Bytes(300_000, 1)),
        ("album/art/cover #1 & 50%+.jpg", TestData.Bytes(20_000, 2)),
        ("album/art/empty.txt", []),
    ];

    /// <summary>A server that hardly pauses before a retry.</summary>
    public static Task<TestServer> StartServerAsync() => TestServer.StartAsync(
        services => services.AddSingleton(Patience.Usual with { Retries = 5, FirstPause = TimeSpan.FromMilliseconds(10) }));

    /// <summary>Saves a destination called "there", and gives its path.</summary>
    public static async Task<string> SaveAsync(
        this ApiClient client, object settings, object credentials = null, bool zip = false, bool removeLocal = false)
    {
        JsonNode saved = await client.PostAsync("v1/destinations", new { name = "there", settings, credentials, zip, removeLocal });
        return $"v1/destinations/{saved["id"]}";
    }

    /// <summary>Seeds the files, starts sending them there, and gives their download's path.</summary>
    public static async Task<string> SendOnAsync(this ApiClient client, params (string Name, byte[] Bytes)[] files)
    {
        string download = await client.SeedAsync(files);
        await client.PostAsync($"{download}/send", new { destination = "there" });
        return download;
    }

    /// <summary>Waits for it to fail, asserts that its files are still there, and gives the reason.</summary>
    public static async Task<string> FailureAsync(this ApiClient client, string download)
    {
        JsonNode failed = await client.WaitForAsync(download, now => (string)now["state"] is "failed" or "done");
        Assert.Equal(("failed", "uploading"), ((string)failed["state"], (string)failed["stage"]));
        Assert.NotEmpty(await client.BytesAsync($"{download}/zip"));
        return (string)failed["reason"];
    }

    public static async Task<JsonNode> RetryAsync(this ApiClient client, string download)
    {
        await client.PostAsync($"{download}/resume");
        return await client.WaitForAsync(download, "done");
    }

    /// <summary>The path of the newest copy.</summary>
    public static async Task<string> CopyAsync(this ApiClient client) =>
        $"v1/copies/{(await client.GetAsync("v1/copies"))["items"][0]["id"]}";

    public static Dictionary<string, byte[]> Under(this (string Name, byte[] Bytes)[] files, string prefix = "") =>
        files.ToDictionary(file => prefix + file.Name, file => file.Bytes);

    public static Dictionary<string, byte[]> FilesIn(string folder) => Directory.GetFiles(folder, "*", SearchOption.AllDirectories)
        .ToDictionary(file => Path.GetRelativePath(folder, file), File.ReadAllBytes);

    public static Dictionary<string, byte[]> Unzip(byte[] zip)
    {
        using var archive = new ZipArchive(new MemoryStream(zip));
        return archive.Entries.ToDictionary(entry => entry.FullName, entry =>
        {
            using var bytes = new MemoryStream();
            entry.Open().CopyTo(bytes);
            return bytes.ToArray();
        });
    }

    public static void AssertSame(Dictionary<string, byte[]> expected, Dictionary<string, byte[]> actual)
    {
        Assert.Equal(expected.Keys.Order(), actual.Keys.Order());
        Assert.All(expected.Keys, path => Assert.True(expected[path].AsSpan().SequenceEqual(actual[path]), $"{path} differs."));
    }
}
