using System.Diagnostics;
using System.Globalization;

namespace Spate.Soak;

/// <summary>What the server holds at one moment. Memory is in MiB.</summary>
internal sealed record Sample(double Anonymous, double Heap, int Descriptors, int Threads);

/// <summary>The real <c>spate serve</c>, whose only DHT router is the soak's own.</summary>
internal sealed class WatchedServer : IAsyncDisposable
{
    private readonly TempFolder _data = new();
    private readonly ChildProcess _process;

    public WatchedServer(IPEndPoint router) => _process = new ChildProcess(
        SpateCommand.Executable,
        [
            "serve", "--data", _data.Root, "--listen", "127.0.0.1:0", "--port", Peer.Port, "--dht-node", router,
            "--no-lsd", "--no-port-mapping", "--no-stun", "--set", "active-downloads=4", "--set", "log-level=warning",
        ],
        start =>
        {
            start.Environment["SPATE_ADMIN_PASSWORD"] = TestServer.Password;
            start.Environment["DOTNET_STARTUP_HOOKS"] = typeof(StartupHook).Assembly.Location;
        });

    /// <summary>Where peers reach it.</summary>
    public IPEndPoint Peer { get; } = new(IPAddress.Loopback, Ports.Free());

    public Uri Url { get; private set; }

    public ApiClient Admin { get; private set; }

    /// <summary>Its warnings and errors.</summary>
    public string Log => _process.Error;

    public TimeSpan ProcessorTime
    {
        get
        {
            using var process = Process.GetProcessById(_process.Id);
            return process.TotalProcessorTime;
        }
    }

    public async Task SignInAsync()
    {
        Url = new Uri(await _process.ReadLineAsync() + "/");
        Admin = await ApiClient.SignInAsync(Url, "admin", TestServer.Password);
    }

    public async Task<Sample> SampleAsync()
    {
        // All but the heap come before the collection, whose finalizers would close what the server forgot to.
        string[] status = await File.ReadAllLinesAsync($"/proc/{_process.Id}/status");
        int descriptors = Directory.GetFileSystemEntries($"/proc/{_process.Id}/fd").Length;
        await _process.Input.WriteLineAsync();
        double heap = double.Parse(await _process.ReadLineAsync(), CultureInfo.InvariantCulture);
        return new Sample(Field("RssAnon:") / 1024.0, heap / (1 << 20), descriptors, Field("Threads:"));

        int Field(string name) => int.Parse(
            status.Single(line => line.StartsWith(name, StringComparison.Ordinal))[name.Length..].Replace("kB", ""),
            CultureInfo.InvariantCulture);
    }

    public async ValueTask DisposeAsync()
    {
        await _process.DisposeAsync();
        _data.Dispose();
    }
}
