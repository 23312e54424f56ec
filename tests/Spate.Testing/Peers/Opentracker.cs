namespace Spate.Testing.Peers;

/// <summary>Debian's opentracker, over HTTP and UDP on loopback. It tracks only the hashes that it was started with.</summary>
public sealed class Opentracker : IAsyncDisposable
{
    private readonly TempFolder _folder;
    private readonly ChildProcess _process;
    private readonly int _port = Ports.Free();

    private Opentracker(string[] hexHashes)
    {
        string program = Require.Program("opentracker");
        _folder = new TempFolder();
        File.WriteAllLines(_folder["whitelist"], hexHashes);
        if (!OperatingSystem.IsWindows())
        {
            // It reads the list after it has become "nobody".
            File.SetUnixFileMode(_folder.Root, File.GetUnixFileMode(_folder.Root) | UnixFileMode.OtherRead | UnixFileMode.OtherExecute);
        }

        _process = new ChildProcess(program, ["-i", "127.0.0.1", "-p", _port, "-P", _port, "-d", _folder.Root, "-w", "whitelist"]);
    }

    public Uri Http => new($"http://127.0.0.1:{_port}/announce");

    public Uri Udp => new($"udp://127.0.0.1:{_port}/announce");

    public static async Task<Opentracker> StartAsync(params string[] hexHashes)
    {
        var tracker = new Opentracker(hexHashes);
        await Ports.WaitUntilListeningAsync(tracker._port);

        // It listens before it has read its list.
        using var http = new HttpClient();
        http.DefaultRequestHeaders.ConnectionClose = true; // it hangs up after each reply, without saying that it will
        string hash = string.Concat(hexHashes[0].Chunk(2).Select(pair => "%" + new string(pair)));
        string probe = $"{tracker.Http}?info_hash={hash}&peer_id={new string('p', 20)}&port=9&left=1&compact=1";
        await Wait.UntilAsync(async () => !(await http.GetStringAsync(probe)).Contains("failure", StringComparison.Ordinal));
        await http.GetByteArrayAsync(probe + "&event=stopped");
        return tracker;
    }

    public async ValueTask DisposeAsync()
    {
        await _process.DisposeAsync();
        _folder.Dispose();
    }
}
