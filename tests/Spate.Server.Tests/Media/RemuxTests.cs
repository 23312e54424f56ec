using System.Globalization;

namespace Spate.Server.Tests.Media;

public sealed class RemuxTests
{
    [Fact]
    public async Task An_mkv_with_ac3_is_converted_from_any_time_while_it_arrives()
    {
        await using TestServer server = await TestServer.StartAsync();
        await using Seeder seeder = await Seeder.StartAsync();
        string srt = server.Folder.Write("in.srt", "1\n00:00:01,000 --> 00:00:02,000\nInside\n"u8.ToArray());
        byte[] film = await MakeAsync(server, "film.mkv", "-i", srt, "-c:v", "libx264", "-c:a", "ac3");
        Seeded torrent = await seeder.SeedAsync(
            [("set/film.mkv", film), ("set/film.en.srt", File.ReadAllBytes(srt)), ("set/rest", new byte[8 << 20])], 4 * Seeder.Trickle);
        string download = await server.Admin.AddAsync(torrent.Magnet);
        JsonNode files = (await server.Admin.WaitForAsync(download, "downloading"))["files"];
        string file = $"{download}/files/{files.AsArray().Single(file => (string)file["path"] == "set/film.mkv")["index"]}";

        JsonNode media = await server.Admin.GetAsync($"{file}/media");
        Assert.Equal(("remux", "Browsers do not play its audio (ac3)."), ((string)media["playback"], (string)media["reason"]));
        Assert.InRange((double)media["duration"], 9.9, 10.2);
        Assert.Contains(
            "Inside", System.Text.Encoding.UTF8.GetString(await server.Admin.BytesAsync((string)media["subtitles"][0]["path"])));
        foreach ((int asked, int keyFrame) in new[] { (7, 6), (0, 0) })
        {
            string mp4 = server.Folder.Write("out.mp4", await server.Admin.BytesAsync($"{file}/remux?start={asked}"));
            ProcessResult probe = await ChildProcess.RunAsync(
                "ffprobe", "-v", "error", "-show_entries", "stream=codec_name,start_time", "-of", "csv=p=0", mp4);
            string[][] streams =
                [.. probe.AssertSuccess().Output.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => line.Split(','))];
            Assert.Equal(["h264", "aac"], streams.Select(stream => stream[0]));
            Assert.All(
                streams, stream => Assert.InRange(double.Parse(stream[1], CultureInfo.InvariantCulture), keyFrame - 0.3, keyFrame + 0.3));
        }

        Assert.Equal("downloading", (string)(await server.Admin.GetAsync(download))["state"]);
        string inside = (string)(await server.Admin.GetAsync($"{file}/media"))["subtitles"][1]["path"];
        Assert.Contains("Inside", System.Text.Encoding.UTF8.GetString(await server.Admin.BytesAsync(inside)));
    }

    [Fact]
    public async Task What_plays_as_it_is_and_what_cannot_be_converted_are_told_apart()
    {
        await using TestServer server = await TestServer.StartAsync();
        await using TestServer without = await TestServer.StartAsync("ffmpeg=");
        byte[] plain = await MakeAsync(server, "a.mp4", "-c:v", "libx264", "-c:a", "aac");
        byte[] disguised = System.Text.Encoding.UTF8.GetBytes(
            $"#EXTM3U\n#EXT-X-TARGETDURATION:10\n#EXTINF:10,\n{server.Folder["a.mp4"]}\n#EXT-X-ENDLIST\n");

        Assert.Equal("direct: ", await DescribeAsync(server, "a.mp4", plain));
        Assert.StartsWith(
            "unsupported: Browsers do not play its video (mpeg4",
            await DescribeAsync(server, "a.avi", await MakeAsync(server, "a.avi", "-c:v", "mpeg4")));
        Assert.Equal("unsupported: ffmpeg cannot read this file.", await DescribeAsync(server, "list.mkv", disguised));
        Assert.Matches("^unsupported: .* not installed", await DescribeAsync(without, "a.mkv", plain));

        static async Task<string> DescribeAsync(TestServer server, string name, byte[] bytes) =>
            await server.Admin.GetAsync($"{await server.Admin.SeedAsync((name, bytes))}/files/0/media") is var media
                ? $"{media["playback"]}: {media["reason"]}"
                : null;
    }

    /// <summary>Ten seconds, with a key frame every two.</summary>
    private static async Task<byte[]> MakeAsync(TestServer server, string name, params object[] arguments)
    {
        (await ChildProcess.RunAsync(
            Require.Program("ffmpeg"),
            ["-f", "lavfi", "-i", "testsrc=d=10:s=160x90:r=10", "-f", "lavfi", "-i", "sine=d=10",
                .. arguments, "-pix_fmt", "yuv420p", "-g", 20, server.Folder[name]]))
            .AssertSuccess();
        return File.ReadAllBytes(server.Folder[name]);
    }
}
