namespace Spate.Interop.Tests.Transports;

/// <summary>A machine of the test's own: a network namespace, wired to nothing until the test says so, with its own names.</summary>
internal sealed class NetworkHost : IAsyncDisposable
{
    private readonly TempFolder _folder = new();
    private readonly List<ChildProcess> _processes = [];

    private NetworkHost()
    {
    }

    /// <summary>The words that run a program here.</summary>
    public object[] Launcher => ["nsenter", "-t", Id, "-n", "-m"];

    private int Id => _processes[0].Id;

    /// <param name="nameServer">Where this host's look-ups go.</param>
    /// <param name="hosts">Lines for its /etc/hosts.</param>
    public static async Task<NetworkHost> StartAsync(string nameServer = "127.0.0.1", string hosts = "")
    {
        string unshare = Require.Program("unshare");
        Require.Program("ip");
        Assert.SkipUnless(
            (await ChildProcess.RunAsync(unshare, "-nm", "true")).ExitCode == 0, "Namespaces need root, or scripts/isolated.");
        var host = new NetworkHost();
        string setUp = $"""
            mount --bind {host.Write("resolv.conf", $"nameserver {nameServer}\n")} /etc/resolv.conf
            mount --bind {host.Write("hosts", $"127.0.0.1 localhost\n{hosts}\n")} /etc/hosts
            ip link set lo up
            echo ready
            exec cat
            """;
        host._processes.Add(new ChildProcess(unshare, ["-nm", "sh", "-ec", setUp]));
        await host._processes[0].ReadLineAsync();
        return host;
    }

    public string Write(string name, string text) => _folder.Write(name, System.Text.Encoding.UTF8.GetBytes(text));

    /// <summary>Lays a cable with this name at both ends. This host becomes <c>subnet.2</c> and the other <c>subnet.1</c>.</summary>
    public async Task WireAsync(NetworkHost other, string name, string subnet)
    {
        await RunAsync($"ip link add name {name} type veth peer name {name} netns {other.Id}");
        await other.RunAsync($"ip addr add {subnet}.1/24 dev {name}; ip link set {name} up");
        await RunAsync($"ip addr add {subnet}.2/24 dev {name}; ip link set {name} up");
        await WaitForAsync($"ip link show {name}", "state UP");
    }

    /// <summary>Runs shell commands here, and returns their output.</summary>
    public async Task<string> RunAsync(string script) =>
        (await ChildProcess.RunAsync("env", [.. Launcher, "sh", "-ec", script])).AssertSuccess().Output;

    public Task WaitForAsync(string script, string text) =>
        Wait.UntilAsync(async () => (await RunAsync(script)).Contains(text, StringComparison.Ordinal), $"{script} shows {text}");

    public Task WaitUntilListeningAsync(int port) => WaitForAsync("ss -Hltn", $":{port} ");

    /// <summary>Starts a program that ends with this host at the latest.</summary>
    public ChildProcess Start(string program, params object[] arguments)
    {
        _processes.Add(new ChildProcess(
            "env", [.. Launcher, program, .. arguments], start => start.Environment["SPATE_STATE"] = _folder["state"]));
        return _processes[^1];
    }

    public ChildProcess Spate(params object[] arguments) => Start(SpateCommand.Executable, arguments);

    public async ValueTask DisposeAsync()
    {
        foreach (ChildProcess process in Enumerable.Reverse(_processes))
        {
            await process.DisposeAsync();
        }

        _folder.Dispose();
    }
}
