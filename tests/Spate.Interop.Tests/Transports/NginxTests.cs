using System.Text;
using Spate.Metadata;

namespace Spate.Interop.Tests.Transports;

/// <summary>The commands, with nothing to go on but a real web server.</summary>
public sealed class NginxTests : IAsyncLifetime
{
    private readonly TempFolder _home = new();
    private readonly int _port = Ports.Free();
    private ChildProcess _nginx;

    private string Url => $"http://127.0.0.1:{_port}";

    public async ValueTask InitializeAsync() => _nginx = await Nginx.StartAsync(_home, _port, "root www;");

    public async ValueTask DisposeAsync()
    {
        await (_nginx?.DisposeAsync() ?? default);
        _home.Dispose();
    }

    [Theory]
    [InlineData("v1")]
    [InlineData("hybrid")]
    public async Task Get_fetches_oddly_named_files_from_a_web_seed(string format)
    {
        string[] names = ["a: b+c.bin", "100%25 #1?.bin", "日本/語.bin"];
        for (int i = 0; i < names.Length; i++)
        {
            _home.Write($"www/my files/set/{names[i]}", TestData.Bytes(70_001, seed: i));
        }

        await RunAsync("create", "www/my files/set", "-o", "set.torrent", "--format", format);
        await RunAsync(["get", "set.torrent", "-o", "out", "--web-seed", $"{Url}/my files", .. SpateCommand.Alone]);

        TestData.AssertSameTree(_home["www/my files"], _home["out"]);
    }

    [Theory]
    [InlineData("v1")]
    [InlineData("v2")]
    public async Task Stream_plays_a_magnet_link_by_its_ws_and_xs(string format)
    {
        byte[] film = TestData.Bytes(1_000_000);
        await RunAsync("create", _home.Write("www/film.bin", film), "-o", "www/film.torrent", "--format", format);
        string bare = Metainfo.Parse(File.ReadAllBytes(_home["www/film.torrent"])).ToMagnetLink().ToString();
        string magnet = $"{bare}&ws={Uri.EscapeDataString($"{Url}/")}&xs={Uri.EscapeDataString($"{Url}/film.torrent")}";

        Assert.Equal(film, (await RunAsync(["stream", magnet, "--stdout", .. SpateCommand.Alone])).OutputBytes);
    }

    [Fact]
    public async Task A_blocklist_as_Notepad_saves_it_is_fetched_and_keeps_one_of_two_seeds_out()
    {
        _home.Write(
            "www/list.txt", [.. Encoding.Unicode.GetPreamble(), .. Encoding.Unicode.GetBytes("# Mine\r\nBüro:127.0.0.2-127.0.0.2\r\n")]);
        using Payload payload = await Payload.CreateAsync();
        await using TorrentClient blocked = new(ClientOptions.NoDiscovery), allowed = new(ClientOptions.NoDiscovery);
        IAsyncEnumerable<TorrentEvent> events = (await payload.SeedAsync(blocked)).WatchAsync(Wait.Token);
        await payload.SeedAsync(allowed);

        await RunAsync([
            "get", payload.TorrentFile, "-o", payload.Target, "--blocklist", $"{Url}/list.txt",
            "--peer", $"127.0.0.2:{blocked.Port}", "--peer", $"127.0.0.1:{allowed.Port}", .. SpateCommand.Alone]);

        payload.AssertArrived();
        await blocked.DisposeAsync();
        Assert.Empty(await events.OfType<PeerJoinedEvent>().ToListAsync(Wait.Token));
    }

    private async Task<ProcessResult> RunAsync(params object[] arguments) =>
        (await SpateCommand.RunAsync(_home, arguments)).AssertSuccess();
}
