using static Spate.Testing.BencodeSamples;

namespace Spate.Cli.Tests.Converting;

public sealed class BencodeCommandTests : IDisposable
{
    private const string Torrent = "d4:infod4:name1:x6:pieces2:\u00ff\u00006:lengthi5ee1:alli1ei2eeee\n";

    private readonly TempFolder _home = new();

    public BencodeCommandTests() => _home.Write("a.torrent", Bytes(Torrent));

    public void Dispose() => _home.Dispose();

    [Fact]
    public async Task A_file_goes_to_JSON_and_comes_back_through_standard_input()
    {
        ProcessResult json = (await SpateCommand.RunAsync(_home, "bencode", "a.torrent", "--to", "json")).AssertSuccess();
        await using ChildProcess back = SpateCommand.Start(_home, "bencode", "-", "--from", "json");
        await back.Input.WriteAsync(json.Output);
        Assert.Equal(Torrent, Text((await back.WaitForExitAsync()).AssertSuccess().OutputBytes));
    }

    [Theory]
    [InlineData("yaml", "a", "- - 1\n  - 2\n")]
    [InlineData("xml", "info.name", "<?xml version=\"1.0\" encoding=\"utf-8\"?>\n<string>x</string>\n")]
    public async Task A_selected_value_is_written_to_a_file(string format, string path, string expected)
    {
        (await SpateCommand.RunAsync(_home, "bencode", "a.torrent", "--to", format, "--select", path, "-o", "out")).AssertSuccess();
        Assert.Equal(expected, await File.ReadAllTextAsync(_home["out"], Wait.Token));
    }

    [Theory]
    [InlineData("a.torrent --strict", 2, "out of order (at byte 29, $.info.pieces)")]
    [InlineData("a.torrent --select info.files[0]", 1, "no value at info.files.")]
    [InlineData("a.torrent --from json -o a.torrent", 2, "not JSON")]
    [InlineData("missing.torrent", 2, "no file")]
    public async Task A_failure_is_one_line_and_changes_nothing(string arguments, int exitCode, string message)
    {
        ProcessResult result = await SpateCommand.RunAsync(_home, ["bencode", .. arguments.Split(' ')]);
        Assert.Equal((exitCode, ""), (result.ExitCode, result.Output));
        Assert.Contains(message, Assert.Single(result.ErrorLines));
        Assert.Equal(Torrent, Text(await File.ReadAllBytesAsync(_home["a.torrent"], Wait.Token)));
    }

    [Fact]
    public async Task Binary_output_is_kept_from_a_terminal()
    {
        string command = $"'{SpateCommand.Executable}' bencode '{_home["a.torrent"]}' --to bencode";
        ProcessResult result =
            await ChildProcess.RunAsync(Require.Program("script"), "--quiet", "--return", "--command", command, "/dev/null");
        Assert.Equal(2, result.ExitCode);
        Assert.Contains("binary data", result.Output);
    }
}
