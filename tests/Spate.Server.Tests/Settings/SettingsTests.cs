using System.Text;
using Spate.Server.Settings;

namespace Spate.Server.Tests.Settings;

public sealed class SettingsTests
{
    [Fact]
    public void Flags_override_variables_which_override_the_file()
    {
        var sources = new SettingSources(new ServerOptions
        {
            DataDirectory = "unused",
            Settings = new Dictionary<string, string> { ["queue-limit"] = "1" },
            Environment = new Dictionary<string, string> { ["SPATE_QUEUE_LIMIT"] = "2", ["SPATE_SEED_TIME"] = "\"1.5h\"\r" },
        });

        ServerSettings settings =
            sources.Resolve(new Dictionary<string, string> { ["queue-limit"] = "3", ["seed-time"] = "3d", ["upload-limit"] = "5MB" });

        Assert.Equal(
            (1, TimeSpan.FromMinutes(90), 5_000_000L, 3),
            (settings.QueueLimit, settings.SeedTime.Value, settings.UploadLimit.Value, settings.ActiveDownloads));
        Assert.Equal("127.0.0.1:8420", settings.Listen.ToString());
    }

    [Theory]
    [InlineData("info", "Information")]
    [InlineData("off", "None")]
    [InlineData("WARNING", "Warning")]
    public void The_log_level_may_be_spelled_as_for_the_flag(string text, string level)
    {
        var sources = new SettingSources(new ServerOptions { DataDirectory = "unused" });

        Assert.Equal(level, sources.Resolve(new Dictionary<string, string> { ["log-level"] = text }).LogLevel.ToString());
    }

    [Theory]
    [InlineData("listen", "8420")]
    [InlineData("listen", "127.0.0.1:99999")]
    [InlineData("base-path", "/a/../b")]
    [InlineData("public-url", "example.org")]
    [InlineData("allowed-hosts", "example.org:80")]
    [InlineData("trusted-proxies", "nginx")]
    [InlineData("seed-ratio", "NaN")]
    [InlineData("seed-time", "5")]
    [InlineData("expire-after", "0")]
    [InlineData("min-free-space", "-1")]
    public void A_bad_value_is_refused_by_name(string name, string value)
    {
        var sources = new SettingSources(new ServerOptions { DataDirectory = "unused" });

        Assert.StartsWith(
            $"{name} takes ",
            Assert.Throws<FormatException>(() => sources.Resolve(new Dictionary<string, string> { [name] = value })).Message);
    }

    [Fact]
    public async Task Limits_follow_the_api_and_the_file_while_it_runs()
    {
        await using TestServer server = await TestServer.StartAsync("queue-limit=9");
        var client = server.Get<TorrentClient>();

        await server.SetAsync("download-limit", "1MiB");
        Assert.Equal(1 << 20, client.Limits.Rates.Download);
        Assert.Equal("1MiB", SettingsFile.Read(server.Folder["data"])["download-limit"]);
        await PatchAsync("queue-limit", "5").RefusedAsync(HttpStatusCode.Conflict);
        await PatchAsync("ffmpeg", "other").RefusedAsync(HttpStatusCode.Conflict);
        await PatchAsync("upload-limit", "fast").RefusedAsync(HttpStatusCode.BadRequest);

        File.WriteAllText(server.Folder["data/settings.json"], "{ \"upload-limit\": 16384, // by hand\n }");
        await Wait.UntilAsync(() => client.Limits.Rates == new RateLimits(null, 16384));

        Task<HttpResponseMessage> PatchAsync(string name, string value) =>
            server.Admin.SendAsync(HttpMethod.Patch, "v1/settings", new Dictionary<string, string> { [name] = value });
    }

    [Theory]
    [InlineData(65001)]
    [InlineData(1200)]
    [InlineData(1201)]
    public void The_file_is_read_as_windows_editors_save_it(int codePage)
    {
        using var folder = new TempFolder();
        var encoding = Encoding.GetEncoding(codePage);
        byte[] text = encoding.GetBytes("""
            {
              "downloads": "D:\new\vidéos\", // pasted
              "ffmpeg": "C:\\tools\\ffmpeg.exe",
            }
            """.ReplaceLineEndings("\r\n"));

        foreach (byte[] file in (byte[][])[text, [.. encoding.Preamble, .. text]])
        {
            folder.Write("settings.json", file);
            Assert.Equal([@"D:\new\vidéos\", @"C:\tools\ffmpeg.exe"], SettingsFile.Read(folder.Root).Values);
        }

        folder.Write("settings.json", [.. encoding.Preamble, .. encoding.GetBytes("\r\n")]);
        Assert.Empty(SettingsFile.Read(folder.Root));
        folder.Write("settings.json", Encoding.Latin1.GetBytes("""{ "downloads": "vidéos" }"""));
        Assert.Contains("not UTF-8", Assert.Throws<FormatException>(() => SettingsFile.Read(folder.Root)).Message);
    }
}
