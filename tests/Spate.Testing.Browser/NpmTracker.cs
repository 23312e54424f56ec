using System.Net.Http.Json;

namespace Spate.Testing.Browser;

/// <param name="Sockets">How many are open.</param>
/// <param name="Members">The peer id, in hex, of each member of each swarm.</param>
/// <param name="Started">The members whose "started" announce, which bears their offers, has come.</param>
/// <param name="Answerers">The sender of each answer so far.</param>
public sealed record NpmTrackerState(int Sockets, string[] Members, string[] Started, string[] Answerers);

/// <summary>npm's bittorrent-tracker for WebSockets. Its port also serves the pages that run WebTorrent.</summary>
public sealed class NpmTracker : IAsyncDisposable
{
    private static readonly string Tests = Path.GetFullPath(Path.Combine(AppContext.BaseDirectory, "..", "..", "..", "..", "tests"));

    private readonly HttpClient _http = new(new SocketsHttpHandler { UseProxy = false });
    private readonly int _port = Ports.Free();
    private ChildProcess _process;

    private NpmTracker()
    {
    }

    public Uri Url => new($"ws://127.0.0.1:{_port}/announce");

    public string Site => $"http://127.0.0.1:{_port}/";

    public static async Task<NpmTracker> StartAsync()
    {
        bool installed = Directory.Exists(Path.Combine(Tests, "node_modules", "bittorrent-tracker"));
        Assert.SkipUnless(installed, "The packages of tests/package.json are not installed; scripts/test installs them.");
        var tracker = new NpmTracker();
        await tracker.RestartAsync();
        return tracker;
    }

    /// <summary>Kills the tracker, and starts another at the same address.</summary>
    public async Task RestartAsync()
    {
        await (_process?.DisposeAsync() ?? ValueTask.CompletedTask);
        _process = new ChildProcess(Require.Program("node"), [Path.Combine(Tests, "Spate.Testing.Browser", "npm-tracker.mjs"), _port]);
        await _process.ReadLineAsync();
    }

    public Task<NpmTrackerState> StateAsync() => _http.GetFromJsonAsync<NpmTrackerState>($"{Site}state", Wait.Token);

    public Task WaitForMembersAsync(int count) =>
        Wait.UntilAsync(async () => (await StateAsync()).Members.Length == count, $"the tracker lists {count} peers");

    /// <summary>A seeding tab is listed sooner than this: its "completed" goes out while its offers are still being made.</summary>
    public Task WaitForOffersAsync() =>
        Wait.UntilAsync(async () => (await StateAsync()).Started.Length > 0, "a member has made its offers");

    public async ValueTask DisposeAsync()
    {
        _http.Dispose();
        await _process.DisposeAsync();
    }
}
