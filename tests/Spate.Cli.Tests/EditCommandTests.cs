using static Spate.Testing.RawTorrent;

namespace Spate.Cli.Tests;

public sealed class EditCommandTests : IDisposable
{
    private const string A = "http://a.example/KEY/announce";
    private const string B = "udp://b.example:6969";
    private const string C = "udp://c.example:6969";

    private static readonly (string, object)[] Info = [("z", "out of order"), .. SingleFile("a")];
    private static readonly byte[] Original =
        Torrent(Info, ("announce", A), ("announce-list", List(List(A, B))), ("comment", "old"), ("future", 1));

    private readonly TempFolder _home = new();

    public EditCommandTests() => _home.Write("a.torrent", Original);

    public void Dispose() => _home.Dispose();

    [Fact]
    public async Task Edits_in_place_and_leaves_the_rest_byte_for_byte()
    {
        const string Renewed = "http://a.example/NEW/announce";
        (await EditAsync(
            "a.torrent", "--remove-tracker", "b.example", "--tracker", C, "--replace-tracker", "KEY", "NEW",
            "--web-seed", A, "--comment", "é")).AssertSuccess();

        (string, object) tiers = ("announce-list", List(List(Renewed), List(C)));
        Assert.Equal(
            Encode(Dict(("announce", Renewed), tiers, ("comment", "é"), ("future", 1), ("info", Info), ("url-list", List(A)))),
            Read("a.torrent"));
        Assert.Single(Directory.GetFileSystemEntries(_home.Root));
    }

    [Fact]
    public async Task Saves_elsewhere_on_request()
    {
        byte[] clean = Torrent(Info, ("future", 1));
        Assert.Equal(clean, (await EditAsync("a.torrent", "--clear-trackers", "--comment", "", "-o", "-")).AssertSuccess().OutputBytes);
        (await EditAsync("a.torrent", "--clear-trackers", "--comment", "", "-o", "b.torrent")).AssertSuccess();

        Assert.Equal(clean, Read("b.torrent"));
        Assert.Equal(Original, Read("a.torrent"));
    }

    [Fact]
    public async Task A_private_file_stays_private_and_a_link_stays_a_link()
    {
        if (OperatingSystem.IsWindows())
        {
            Assert.Skip("Windows has no file modes.");
            return;
        }

        File.SetUnixFileMode(_home["a.torrent"], UnixFileMode.UserRead | UnixFileMode.UserWrite);
        File.CreateSymbolicLink(_home["link.torrent"], "a.torrent");
        (await EditAsync("link.torrent", "--clear-trackers", "--comment", "")).AssertSuccess();

        Assert.Equal(Torrent(Info, ("future", 1)), Read("a.torrent"));
        Assert.Equal(UnixFileMode.UserRead | UnixFileMode.UserWrite, File.GetUnixFileMode(_home["a.torrent"]));
    }

    [Theory]
    [InlineData("Nothing to change")]
    [InlineData("not a URL", "--tracker", "nonsense")]
    [InlineData("http or https", "--web-seed", B)]
    [InlineData("No URL matches", "--comment", "new", "--remove-tracker", C)]
    [InlineData("no such file", "missing.torrent", "--comment", "new")]
    public async Task A_mistake_changes_nothing(string cause, params string[] arguments)
    {
        ProcessResult result = await EditAsync(["a.torrent", .. arguments]);

        Assert.Equal(2, result.ExitCode);
        Assert.Contains(cause, Assert.Single(result.ErrorLines));
        Assert.Equal(Original, Read("a.torrent"));
    }

    private Task<ProcessResult> EditAsync(params string[] arguments) => SpateCommand.RunAsync(_home, ["edit", .. arguments]);

    private byte[] Read(string name) => File.ReadAllBytes(_home[name]);
}
