using Spate.Metadata;

namespace Spate.Cli.Tests;

public class CreateAndVerifyTests
{
    [Fact]
    public async Task Create_writes_every_option_and_prints_the_magnet_link()
    {
        using var home = new TempFolder();
        home.Write("data/a.bin", TestData.Bytes(100_000));
        home.Write("data/junk.tmp", [1]);

        ProcessResult result = await SpateCommand.RunAsync(
            home, "create", "data/", "--format", "hybrid", "--piece-length", "32KiB", "--private", "--comment", "Hello", "--source", "SITE",
            "--tracker", "udp://127.0.0.1:1/a", "--tracker", "http://127.0.0.1:2/b", "--web-seed", "http://127.0.0.1:3/",
            "--exclude", "*.tmp");

        Assert.Equal("", result.AssertSuccess().Error);
        var torrent = Metainfo.Parse(File.ReadAllBytes(home["data.torrent"]));
        Assert.Equal((TorrentVersion.Hybrid, 32768, true), (torrent.Version, torrent.PieceLength, torrent.IsPrivate));
        Assert.Equal(("Hello", "SITE", "data/a.bin"), (torrent.Comment, torrent.Source, Assert.Single(torrent.Files).Path));
        Assert.Equal(["udp://127.0.0.1:1/a", "http://127.0.0.1:2/b"], torrent.Trackers.Select(tier => Assert.Single(tier).OriginalString));
        Assert.Equal("http://127.0.0.1:3/", Assert.Single(torrent.WebSeeds).OriginalString);
        Assert.NotNull(torrent.CreationDate);
        Assert.Equal(torrent.Hashes, MagnetLink.Parse(result.Output).Hashes);
    }

    [Fact]
    public async Task A_reproducible_torrent_saved_among_its_own_files_comes_out_the_same_again()
    {
        using var home = new TempFolder();
        home.Write("a.bin", [1]);
        object[] command = ["create", ".", "-o", "own*.torrent", "--reproducible"];

        (await SpateCommand.RunAsync(home, command)).AssertSuccess();
        byte[] first = File.ReadAllBytes(home["own*.torrent"]);
        (await SpateCommand.RunAsync(home, command)).AssertSuccess();
        ProcessResult piped = await SpateCommand.RunAsync(home, "create", ".", "-o", "-", "--reproducible", "--exclude", "*.torrent");

        Assert.Equal(first, File.ReadAllBytes(home["own*.torrent"]));
        Assert.Equal(first, piped.AssertSuccess().OutputBytes);
    }

    [Theory]
    [InlineData("create nothing", "no file or folder 'nothing'")]
    [InlineData("create empty", "holds no data")]
    [InlineData("create data", "data.torrent exists already")]
    [InlineData("create data -o data", "overwrite its own data")]
    [InlineData("create data -o no/x.torrent", "no folder")]
    [InlineData("create data -o x --piece-length 20000", "power of two")]
    [InlineData("create data -o x --tracker example", "'example' is not a URL")]
    [InlineData("create data -o x --web-seed udp://127.0.0.1:1", "not an http or https URL")]
    [InlineData("verify data.torrent", "not a torrent")]
    public async Task Bad_input_gets_one_line_and_changes_nothing(string command, string cause)
    {
        using var home = new TempFolder();
        string[] files = [home.Write("data", [1]), home.Write("data.torrent", [1]), home.Write("empty", [])];

        ProcessResult result = await SpateCommand.RunAsync(home, [.. command.Split(' ')]);

        Assert.Equal(2, result.ExitCode);
        Assert.Contains(cause, Assert.Single(result.ErrorLines));
        Assert.Equal(files, Directory.GetFiles(home.Root).Order());
        Assert.Equal(2, files.Sum(file => new FileInfo(file).Length));
    }

    [Fact]
    public async Task Verify_names_the_damaged_files_and_no_others()
    {
        using var home = new TempFolder();
        Array.ForEach(["a", "b", "c", "d"], name => home.Write($"in/data/{name}", TestData.Bytes(50_000, name[0])));
        (await SpateCommand.RunAsync(home, "create", "in/data")).AssertSuccess();
        ProcessResult whole = await SpateCommand.RunAsync(home, "verify", "data.torrent", "--data", "in/data");
        Assert.Equal("data is whole.\n", whole.AssertSuccess().Output);

        home.Write("in/data/a", new byte[50_000]);
        File.Delete(home["in/data/d"]);
        ProcessResult result = await SpateCommand.RunAsync(home, "verify", "data.torrent", "--data", "in");

        Assert.Equal((1, "data/a: damaged\ndata/d: missing\n"), (result.ExitCode, result.Output));
        Assert.Contains("2 of 4 files failed", Assert.Single(result.ErrorLines));
    }

    [Theory]
    [InlineData("alice")]
    [InlineData("folder")]
    [InlineData("leaves")]
    [InlineData("lots-of-numbers")]
    [InlineData("numbers")]
    public async Task Public_torrents_verify_against_their_payloads(string name)
    {
        string corpus = Path.GetFullPath(Require.Corpus());
        using var home = new TempFolder();

        ProcessResult result =
            await SpateCommand.RunAsync(home, "verify", $"{corpus}/torrents/{name}.torrent", "--data", $"{corpus}/payload");

        Assert.EndsWith(" is whole.\n", result.AssertSuccess().Output);
    }
}
