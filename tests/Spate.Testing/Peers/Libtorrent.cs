using System.Net;
using System.Text.Json;

namespace Spate.Testing.Peers;

public sealed record LibtorrentStatus(bool IsSeeding, long Uploaded, long Downloaded, int Peers, long Failed);

/// <summary>A libtorrent session on loopback, with TCP only and all discovery off unless its settings say otherwise.</summary>
public sealed class Libtorrent : IAsyncDisposable
{
    private readonly ChildProcess _process;

    private Libtorrent(object[] command) => _process = new ChildProcess((string)command[0], command[1..]);

    public int Port { get; private set; }

    public IPEndPoint EndPoint => new(IPAddress.Loopback, Port);

    /// <param name="settings">An anonymous object with libtorrent's own setting names.</param>
    /// <param name="launcher">A command to run it under.</param>
    public static async Task<Libtorrent> StartAsync(object settings = null, params object[] launcher)
    {
        var peer =
            new Libtorrent([.. launcher, Require.Libtorrent(), Path.Combine(AppContext.BaseDirectory, "Peers", "libtorrent_peer.py")]);
        peer.Port = (await peer.CallAsync("start", settings ?? new { })).GetInt32();
        return peer;
    }

    /// <summary>Writes a .torrent of a file or folder as <c>v1</c>, <c>v2</c> or <c>hybrid</c>, and returns its magnet link.</summary>
    public async Task<string> CreateAsync(string path, string torrentFile, string version = "v1", int pieceLength = 65536) =>
        (await CallAsync("create", path, torrentFile, version, pieceLength)).GetString();

    /// <summary>Adds a magnet link, or a .torrent without its trackers, and returns its number in this session.</summary>
    public async Task<int> AddAsync(string source, string folder, int uploadLimit = 0) =>
        (await CallAsync("add", source, folder, uploadLimit)).GetInt32();

    public async Task<int> SeedAsync(string torrentFile, string folder, int uploadLimit = 0)
    {
        int torrent = await AddAsync(torrentFile, folder, uploadLimit);
        await Wait.UntilAsync(async () => (await StatusAsync(torrent)).IsSeeding);
        return torrent;
    }

    public Task AddTrackerAsync(int torrent, string url) => CallAsync("add_tracker", torrent, url);

    public Task ConnectAsync(int torrent, IPEndPoint peer) => CallAsync("connect", torrent, peer.Address.ToString(), peer.Port);

    public async Task<LibtorrentStatus> StatusAsync(int torrent) => (await CallAsync("status", torrent)).Deserialize<LibtorrentStatus>();

    /// <summary>Waits until the torrent is complete and written.</summary>
    public async Task WaitForCompletionAsync(int torrent)
    {
        await Wait.UntilAsync(async () => (await StatusAsync(torrent)).IsSeeding);
        await CallAsync("flush", torrent);
    }

    public async Task<string[]> LogAsync() => (await CallAsync("log")).Deserialize<string[]>();

    /// <summary>
    /// Runs Python with <c>lt</c>, <c>session</c> and <c>torrents</c> at hand, and returns what it leaves in <c>result</c>.
    /// </summary>
    public Task<JsonElement> RunAsync(string code) => CallAsync("run", code);

    public ValueTask DisposeAsync() => _process.DisposeAsync();

    private async Task<JsonElement> CallAsync(params object[] call)
    {
        await _process.Input.WriteLineAsync(JsonSerializer.Serialize(call));
        return JsonElement.Parse(await _process.ReadLineAsync());
    }
}
