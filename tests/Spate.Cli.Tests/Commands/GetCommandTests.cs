using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;

namespace Spate.Cli.Tests.Commands;

public class GetCommandTests
{
    [Fact]
    public async Task One_bad_source_does_not_stop_the_rest_and_a_repeated_one_is_no_failure()
    {
        await using Show show = await Show.StartAsync();
        Torrent song = await show.Seeder.SeedAsync(show.Home.Write("source/song.ogg", Show.Notes), cancellationToken: Wait.Token);

        ProcessResult result = await show.RunAsync("get", "missing.torrent", show.Magnet, song.MagnetLink, "show.torrent", "-o", "out");

        Assert.Equal(2, result.ExitCode);
        Assert.Contains("missing.torrent", Assert.Single(result.ErrorLines, line => line.StartsWith("spate:", StringComparison.Ordinal)));
        Assert.Equal([show.Home["out/show"], show.Home["out/song.ogg"]], result.Output.Trim().Split('\n').Distinct().Order());
        TestData.AssertSameTree(show.Home["source"], show.Home["out"]);
    }

    [Fact]
    public async Task Preallocating_leaves_nothing_of_unselected_files_in_the_folder()
    {
        await using Show show = await Show.StartAsync();

        (await show.RunAsync("get", show.Magnet, "-o", "out", "--select", "0", "--preallocate")).AssertSuccess();

        Assert.Equal(show.Home["out/show/e1.mkv"], Assert.Single(Directory.GetFiles(show.Home["out"], "*", SearchOption.AllDirectories)));
    }

    [Fact]
    public async Task Only_selected_files_appear_and_the_rest_can_follow()
    {
        await using Show show = await Show.StartAsync();

        (await show.RunAsync("get", show.Magnet, "-o", "out", "--select", "0", "--select", "*.TXT", "--sequential")).AssertSuccess();

        Assert.Equal(
            [show.Home["out/show/e1.mkv"], show.Home["out/show/extras/notes.txt"]],
            Directory.GetFiles(show.Home["out"], "*", SearchOption.AllDirectories).Order());
        Assert.Equal(Show.Notes, File.ReadAllBytes(show.Home["out/show/extras/notes.txt"]));
        Assert.InRange(show.Torrent.Status.UploadedBytes, 0, Show.Episode2.Length / 2);

        (await show.RunAsync("get", show.Magnet, "-o", "out", "--preallocate", "--preset", "low-memory")).AssertSuccess();
        TestData.AssertSameTree(show.Home["source"], show.Home["out"]);
    }

    [Fact]
    public async Task A_web_seed_alone_is_enough_and_the_torrent_may_be_a_url()
    {
        await using Show show = await Show.StartAsync();
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0));
        await using WebApplication web = builder.Build();
        web.Run(context => Results.File(show.Home[context.Request.Path.Value[1..]], enableRangeProcessing: true).ExecuteAsync(context));
        await web.StartAsync(Wait.Token);
        string url = web.Urls.Single();

        ProcessResult result = await SpateCommand.RunAsync(
            show.Home, ["get", $"{url}/show.torrent", "-o", "out", "--web-seed", $"{url}/source/", .. SpateCommand.Alone]);

        result.AssertSuccess();
        TestData.AssertSameTree(show.Home["source"], show.Home["out"]);
    }

    [Fact]
    public async Task It_seeds_until_the_ratio_is_reached()
    {
        await using Show show = await Show.StartAsync();
        int port = Ports.Free();
        await using ChildProcess get = SpateCommand.Start(
            show.Home, ["get", "show.torrent", "-o", "source", "--seed-ratio", 1, .. SpateCommand.AloneOn(port)]);
        Assert.Equal(show.Home["source/show"], await get.ReadLineAsync());

        await using var client = new TorrentClient(ClientOptions.NoDiscovery);
        var options = new AddOptions { Directory = show.Home["out"], Peers = [new IPEndPoint(IPAddress.Loopback, port)] };
        Torrent copy = await client.AddAsync(show.Magnet, options, Wait.Token);

        (await get.WaitForExitAsync()).AssertSuccess();
        Assert.True(copy.Status.ReceivedBytes > 0);
    }

    [Fact]
    public async Task A_blocked_peer_is_not_contacted()
    {
        await using Show show = await Show.StartAsync();
        File.WriteAllText(show.Home["list.p2p"], "loopback:127.0.0.0-127.0.0.255\r\ncut short:10.0.\r\n");

        ProcessResult result = await show.RunAsync("get", "show.torrent", "-o", "out", "--blocklist", "list.p2p", "--timeout", "1s");

        Assert.Contains("1 skipped", result.ErrorLines[0]);
        Assert.Contains("waiting for peers", result.ErrorLines[^1]);
        Assert.Equal((1, 0), (result.ExitCode, show.Torrent.Status.UploadedBytes));
    }

    [Fact]
    public async Task A_terminal_gets_a_live_bar_and_a_pipe_no_control_codes()
    {
        await using Show show = await Show.StartAsync();
        Require.Program("script");
        const string OnTerminal = """TERM=xterm script -qec "stty cols 120 rows 24; exec $(printf '%q ' "$@")" /dev/null""";
        object[] slowly = ["get", "show.torrent", "--download-limit", "512KiB", "-o"];

        await using ChildProcess terminal = show.StartInShell(OnTerminal, [.. slowly, "one"]);
        await using ChildProcess pipe = show.Start([.. slowly, "two"]);
        string drawn = (await terminal.WaitForExitAsync()).AssertSuccess().Output;
        string logged = (await pipe.WaitForExitAsync()).AssertSuccess().Error;

        Assert.Matches(@"\e\[\d*A", drawn);
        Assert.Contains("% of 1.7 MiB", drawn);
        Assert.Contains(show.Home["one/show"], drawn);
        Assert.Contains("% of 1.7 MiB", logged);
        Assert.DoesNotContain('\e', logged);
    }
}
