using System.Diagnostics;

namespace Spate.Cli.Tests.Commands;

/// <summary>A folder of three files, seeded from this process, and a home for commands that fetch it.</summary>
internal sealed class Show : IAsyncDisposable
{
    public static readonly byte[] Episode1 = TestData.Bytes(200_001, seed: 1);
    public static readonly byte[] Episode2 = TestData.Bytes(1_500_000, seed: 2);
    public static readonly byte[] Notes = TestData.Bytes(70_000, seed: 3);

    public TempFolder Home { get; } = new();

    public TorrentClient Seeder { get; } = new(ClientOptions.NoDiscovery);

    public Torrent Torrent { get; private set; }

    public string Magnet => Torrent.MagnetLink.ToString();

    /// <summary>The flags that lead to this seeder and nowhere else.</summary>
    public object[] Network => ["--peer", $"127.0.0.1:{Seeder.Port}", "--no-trackers", .. SpateCommand.Alone];

    public static async Task<Show> StartAsync()
    {
        var show = new Show();
        show.Home.Write("source/show/e1.mkv", Episode1);
        show.Home.Write("source/show/e2 [final].mkv", Episode2);
        show.Home.Write("source/show/extras/notes.txt", Notes);
        show.Torrent = await show.Seeder.SeedAsync(show.Home["source/show"], new CreateOptions { PieceLength = 32_768 });
        await show.Torrent.Metainfo.SaveAsync(show.Home["show.torrent"]);
        return show;
    }

    public Task<ProcessResult> RunAsync(params object[] arguments) => SpateCommand.RunAsync(Home, [.. arguments, .. Network]);

    public ChildProcess Start(params object[] arguments) => Start(SpateCommand.Executable, [.. arguments, .. Network]);

    /// <summary>Runs a line of shell in which "$@" is the command with these arguments.</summary>
    public ChildProcess StartInShell(string line, params object[] arguments) =>
        Start(Require.Program("bash"), ["-o", "pipefail", "-c", line, "bash", SpateCommand.Executable, .. arguments, .. Network]);

    public async ValueTask DisposeAsync()
    {
        await Seeder.DisposeAsync();
        Home.Dispose();
    }

    private ChildProcess Start(string program, IEnumerable<object> arguments) => new(program, arguments, Configure);

    private void Configure(ProcessStartInfo start)
    {
        start.WorkingDirectory = Home.Root;
        start.Environment["SPATE_STATE"] = Home["state"];
        start.Environment["TMPDIR"] = Directory.CreateDirectory(Home["tmp"]).FullName;
    }
}
