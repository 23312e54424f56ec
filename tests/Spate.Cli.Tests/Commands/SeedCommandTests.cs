using System.Net;

namespace Spate.Cli.Tests.Commands;

public class SeedCommandTests
{
    [Fact]
    public async Task A_folder_can_be_fetched_by_the_printed_link_and_an_interrupt_is_a_normal_end()
    {
        await using Show show = await Show.StartAsync();
        int port = Ports.Free();

        // A shell's background jobs, as tests may be, inherit an ignored SIGINT.
        object[] arguments = ["seed", show.Home["source/show"], "--format", "hybrid", .. SpateCommand.AloneOn(port)];
        await using var seed = new ChildProcess(
            Require.Program("env"), ["--default-signal=INT", $"SPATE_STATE={show.Home["state"]}", SpateCommand.Executable, .. arguments]);
        string magnet = await seed.ReadLineAsync();

        await using var client = new TorrentClient(ClientOptions.NoDiscovery);
        var options = new AddOptions { Directory = show.Home["out"], Peers = [new IPEndPoint(IPAddress.Loopback, port)] };
        await (await client.AddAsync(magnet, options, Wait.Token)).WaitForCompletionAsync(Wait.Token);
        await seed.SignalAsync("INT");

        Assert.Contains("urn:btmh:", magnet);
        TestData.AssertSameTree(show.Home["source"], show.Home["out"]);
        (await seed.WaitForExitAsync()).AssertSuccess();
    }

    [Fact]
    public async Task Damaged_data_is_reported_and_never_repaired()
    {
        await using Show show = await Show.StartAsync();
        byte[] edited = [.. Show.Episode2];
        edited[700_000] ^= 1;
        string path = show.Home.Write("mine/show/e2 [final].mkv", edited);

        await using ChildProcess seed = show.Start("seed", "show.torrent", "--data", "mine", "--seed-time", "1s");
        Assert.Equal(show.Magnet, await seed.ReadLineAsync());
        ProcessResult result = (await seed.WaitForExitAsync()).AssertSuccess();

        Assert.Contains("3 of 3 files are missing or damaged", result.Error);
        Assert.Equal([path], Directory.GetFileSystemEntries(show.Home["mine/show"]));
        Assert.Equal(edited, File.ReadAllBytes(path));
    }

    [Fact]
    public async Task With_none_of_the_data_it_says_where_it_looked()
    {
        await using Show show = await Show.StartAsync();
        Directory.CreateDirectory(show.Home["elsewhere"]);

        ProcessResult result = await show.RunAsync("seed", "show.torrent", "--data", "elsewhere");

        Assert.Equal((1, ""), (result.ExitCode, result.Output));
        Assert.Contains(show.Home["elsewhere/show"], result.ErrorLines[^1]);
        Assert.Empty(Directory.GetFileSystemEntries(show.Home["elsewhere"]));
    }
}
