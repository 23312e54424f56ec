using System.Net;
using System.Net.Sockets;
using System.Text;
using Spate.Metadata;

namespace Spate.Cli.Tests.Commands;

public class StreamCommandTests
{
    [Fact]
    public async Task It_serves_the_largest_file_on_loopback_to_no_other_host_name_and_leaves_nothing_behind()
    {
        await using Show show = await Show.StartAsync();
        await using ChildProcess stream = show.Start("stream", show.Magnet);
        var url = new Uri(await stream.ReadLineAsync());
        using var http = new HttpClient();
        using var rebound = new HttpRequestMessage(HttpMethod.Get, url) { Headers = { Host = $"evil.example:{url.Port}" } };

        Assert.Equal($"http://127.0.0.1:{url.Port}/1", url.AbsoluteUri);
        Assert.Equal(Show.Episode2, await http.GetByteArrayAsync(url, Wait.Token));
        Assert.Equal(Show.Notes, await http.GetByteArrayAsync(new Uri(url, "/2"), Wait.Token));
        Assert.Contains("show/extras/notes.txt", await http.GetStringAsync(new Uri(url, "/"), Wait.Token));
        Assert.Equal(HttpStatusCode.Forbidden, (await http.SendAsync(rebound, Wait.Token)).StatusCode);
        await Assert.ThrowsAsync<HttpRequestException>(() => http.GetAsync($"http://127.0.0.2:{url.Port}/1", Wait.Token));
        Assert.Single(Directory.GetDirectories(show.Home["tmp"]));

        await stream.SignalAsync("TERM");

        (await stream.WaitForExitAsync()).AssertSuccess();
        Assert.Empty(Directory.GetDirectories(show.Home["tmp"]));
    }

    [Fact]
    public async Task The_chosen_file_goes_to_standard_output_and_is_kept_if_asked()
    {
        await using Show show = await Show.StartAsync();

        ProcessResult result = await show.RunAsync("stream", show.Magnet, "--file", "e1*", "--stdout", "-o", "out");

        Assert.Equal(Show.Episode1, result.AssertSuccess().OutputBytes);
        string kept = Assert.Single(Directory.GetFiles(show.Home["out"], "*", SearchOption.AllDirectories));
        Assert.Equal(Show.Episode1, File.ReadAllBytes(kept));
    }

    [Fact]
    public async Task A_stream_that_is_not_kept_leaves_no_part_of_the_next_file_behind()
    {
        await using Show show = await Show.StartAsync();

        ProcessResult result = await show.RunAsync("stream", show.Magnet, "--file", "e1*", "--stdout");

        Assert.Equal(Show.Episode1, result.AssertSuccess().OutputBytes);
        Assert.False(Directory.Exists(show.Home["state/parts"]));
    }

    [Fact]
    public async Task A_links_choice_of_file_counts_pad_files_as_other_clients_do()
    {
        await using Show show = await Show.StartAsync();
        var hybrid = new CreateOptions { Version = TorrentVersion.Hybrid };
        Torrent padded = await show.Seeder.SeedAsync(show.Home["source/show"], hybrid, cancellationToken: Wait.Token);

        ProcessResult result = await show.RunAsync("stream", $"{padded.MagnetLink}&so=4", "--stdout");

        Assert.Equal(Show.Notes, result.AssertSuccess().OutputBytes);
    }

    [Fact]
    public async Task A_cache_smaller_than_the_file_plays_all_of_it_and_writes_nothing()
    {
        await using Show show = await Show.StartAsync();

        ProcessResult result = await show.RunAsync("stream", show.Magnet, "--cache", "1MiB", "--stdout");

        Assert.Equal(Show.Episode2, result.AssertSuccess().OutputBytes);
        Assert.Single(Directory.GetFiles(show.Home.Root, "e2*", SearchOption.AllDirectories));
    }

    [Fact]
    public async Task It_stops_when_its_reader_has_had_enough()
    {
        await using Show show = await Show.StartAsync();

        await using ChildProcess pipeline = show.StartInShell(
            "\"$@\" | head -c 10", "stream", show.Magnet, "--stdout", "--download-limit", "64KiB");

        Assert.Equal(Show.Episode2[..10], (await pipeline.WaitForExitAsync()).AssertSuccess().OutputBytes);
        Assert.InRange(show.Torrent.Status.UploadedBytes, 0, Show.Episode2.Length - 1);
    }

    [Theory]
    [InlineData("mpv", "--file=1", "ROOT/1/e2%20%5Bfinal%5D.mkv")]
    [InlineData("vlc", "--file=0", "--play-and-exit ROOT/0/e1.mkv")]
    [InlineData("mplayer", "--playlist", "-playlist ROOT/playlist.m3u")]
    public async Task A_player_gets_a_working_url_and_its_end_is_the_commands(string player, string choice, string expected)
    {
        await using Show show = await Show.StartAsync();
        string fetch = Require.Program("aria2c");
        string script = $"#!/bin/sh\necho \"$@\" > arguments\nfor url; do :; done\nexec {fetch} -q -o played \"$url\"\n";
        show.Home.Write($"bin/{player}", Encoding.UTF8.GetBytes(script));

        await using ChildProcess stream = show.StartInShell(
            "chmod +x bin/*; PATH=$PWD/bin \"$@\"", "stream", show.Magnet, $"--{player}", choice);
        string root = new Uri(await stream.ReadLineAsync()).GetLeftPart(UriPartial.Authority);

        (await stream.WaitForExitAsync()).AssertSuccess();
        Assert.Equal(expected.Replace("ROOT", root), File.ReadAllText(show.Home["arguments"]).Trim());
        byte[] played = File.ReadAllBytes(show.Home["played"]);
        Assert.Equal(player switch { "mpv" => Show.Episode2, "vlc" => Show.Episode1, _ => Playlist(root) }, played);

        static byte[] Playlist(string root) => Encoding.UTF8.GetBytes(
            $"#EXTM3U\n#EXTINF:-1,e1.mkv\n{root}/0/e1.mkv\n#EXTINF:-1,e2 [final].mkv\n{root}/1/e2%20%5Bfinal%5D.mkv\n");
    }

    [Theory]
    [InlineData(1, "Cannot find mpv", "--mpv")]
    [InlineData(2, "--stdout and --vlc cannot be used together", "--vlc", "--stdout")]
    [InlineData(2, "no file 3; its files are 0 to 2", "--file", "3")]
    public async Task A_mistake_is_named(int exitCode, string cause, params string[] flags)
    {
        await using Show show = await Show.StartAsync();

        await using ChildProcess stream = show.StartInShell("PATH=/nowhere \"$@\"", ["stream", "show.torrent", .. flags]);

        ProcessResult result = await stream.WaitForExitAsync();
        Assert.Contains(cause, result.ErrorLines[^1]);
        Assert.Equal((exitCode, ""), (result.ExitCode, result.Output));
    }

    [Fact]
    public async Task A_busy_http_port_is_named()
    {
        await using Show show = await Show.StartAsync();
        using var squatter = new TcpListener(IPAddress.Loopback, 0);
        squatter.Start();
        int port = ((IPEndPoint)squatter.LocalEndpoint).Port;

        ProcessResult result = await show.RunAsync("stream", show.Magnet, "--http-port", port);

        Assert.Contains($"port {port}", Assert.Single(result.ErrorLines));
        Assert.Equal(1, result.ExitCode);
    }
}
