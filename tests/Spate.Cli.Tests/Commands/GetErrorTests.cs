using System.Net;
using System.Net.Sockets;

namespace Spate.Cli.Tests.Commands;

public class GetErrorTests
{
    private const string Unknown = "magnet:?xt=urn:btih:0123456789abcdef0123456789abcdef01234567";

    [Theory]
    [InlineData("magnet", "magnet:?xt=urn:btih:12345")]
    [InlineData("missing.torrent", "missing.torrent")]
    [InlineData("--peer takes HOST:PORT", Unknown, "--peer", "no-port")]
    [InlineData("--timeout takes a time", Unknown, "--timeout", "soon")]
    [InlineData("--tracker takes a URL", Unknown, "--tracker", "ftp://127.0.0.1/announce")]
    [InlineData("--connections takes a whole number", Unknown, "--connections", "0")]
    [InlineData("There is no flag --prxy; see 'spate get --help'.", Unknown, "--prxy=socks5://me:secret@127.0.0.1:1")]
    [InlineData("SOURCE is missing")]
    [InlineData("--proxy takes a URL", Unknown, "--proxy", "nonsense")]
    [InlineData("blocklist", Unknown, "--blocklist", "missing.p2p")]
    public async Task Bad_input_is_one_line_and_code_2_and_creates_nothing(string cause, params string[] arguments)
    {
        using var home = new TempFolder();

        ProcessResult result = await SpateCommand.RunAsync(home, ["get", "-o", "out", .. arguments, .. SpateCommand.Alone]);

        AssertOneLine(result, 2, cause);
        Assert.False(Directory.Exists(home["out"]));
    }

    [Fact]
    public async Task A_truncated_torrent_is_bad_input()
    {
        await using Show show = await Show.StartAsync();
        show.Home.Write("cut.torrent", show.Torrent.Metainfo.ToBytes()[..^100]);

        AssertOneLine(await show.RunAsync("get", "cut.torrent"), 2, "cut.torrent");
    }

    [Fact]
    public async Task A_busy_port_is_named()
    {
        using var home = new TempFolder();
        using var squatter = new TcpListener(IPAddress.Any, 0);
        squatter.Start();
        int port = ((IPEndPoint)squatter.LocalEndpoint).Port;

        ProcessResult result = await SpateCommand.RunAsync(home, ["get", Unknown, .. SpateCommand.AloneOn(port)]);

        AssertOneLine(result, 1, $"{port}");
    }

    [Fact]
    public async Task An_unwritable_folder_is_named_before_any_peer_is_found()
    {
        // Permissions do not stop root, but a file in the way stops everyone.
        using var home = new TempFolder();
        home.Write("file", [1]);

        ProcessResult result = await SpateCommand.RunAsync(home, ["get", Unknown, "-o", "file/out", .. SpateCommand.Alone]);

        AssertOneLine(result, 1, $"Cannot write to the folder {home["file/out"]}");
    }

    [Fact]
    public async Task With_no_peers_it_says_what_it_waits_for_until_a_signal()
    {
        using var home = new TempFolder();
        await using ChildProcess get = SpateCommand.Start(home, ["get", Unknown, .. SpateCommand.Alone]);

        await Wait.UntilAsync(() => get.Error.Contains("waiting for peers with the metadata (no tracker, DHT or --peer to ask)"));
        await get.SignalAsync("TERM");

        ProcessResult result = await get.WaitForExitAsync();
        Assert.Equal((1, "spate: Stopped before the job was done."), (result.ExitCode, result.ErrorLines[^1]));
    }

    [Fact]
    public async Task A_bound_interface_that_is_gone_is_named()
    {
        using var home = new TempFolder();

        ProcessResult result = await SpateCommand.RunAsync(
            home, ["get", Unknown, "--bind", "gone0", "--timeout", "300ms", .. SpateCommand.Alone]);

        Assert.StartsWith("spate: Nothing is sent until the bound interface gone0", result.ErrorLines[0]);
    }

    [Fact]
    public async Task The_timeout_ends_the_wait()
    {
        using var home = new TempFolder();

        ProcessResult result = await SpateCommand.RunAsync(
            home, ["get", Unknown, "--timeout", "300ms", "--log-level", "off", .. SpateCommand.Alone]);

        AssertOneLine(result, 1, "Timed out after 0.3s without progress: waiting for peers");
    }

    [Fact]
    public async Task A_choice_that_matches_nothing_is_bad_input()
    {
        await using Show show = await Show.StartAsync();

        AssertOneLine(await show.RunAsync("get", show.Magnet, "--select", "*.avi", "--log-level", "off"), 2, "'*.avi'");
    }

    private static void AssertOneLine(ProcessResult result, int exitCode, string cause)
    {
        Assert.Contains(cause, Assert.Single(result.ErrorLines));
        Assert.Equal((exitCode, ""), (result.ExitCode, result.Output));
    }
}
