namespace Spate.Interop.Tests.Transports;

/// <summary>
/// A client is wired to a small world that has a seeder, a tracker and proxies. Its default route, and its name server, are
/// on the cable "home"; every way of finding peers is on, and leads to that world alone.
/// </summary>
public sealed class PrivacyTests : IAsyncLifetime
{
    private const string HomeRouter = "10.1.0.1";
    private const string Far = "198.51.100.1";
    private const string Seeder = $"{Far}:6881";

    // The kernel's answer to a segment that finds no socket. It belongs to no program and takes the default route; see docs/privacy.md.
    private const string SystemReset = "ip and tcp and tcp[tcpflags] & tcp-rst != 0 and tcp[14:2] = 0";

    private Payload _payload;
    private NetworkHost _client;
    private NetworkHost _world;

    public async ValueTask InitializeAsync()
    {
        _payload = await Payload.CreateAsync(1_000_000);
        _client = await NetworkHost.StartAsync(nameServer: HomeRouter);
        _world = await NetworkHost.StartAsync(hosts: $"{Far} tracker.test");
        await _client.WireAsync(_world, "home", "10.1.0");
        await _client.RunAsync($"ip route add default via {HomeRouter}");
        await _world.RunAsync("ip link add name far up type veth peer name void; ip link set void up");
        await _world.RunAsync($"ip addr add {Far}/24 dev far");
    }

    public async ValueTask DisposeAsync()
    {
        foreach (NetworkHost host in new[] { _client, _world }.OfType<NetworkHost>())
        {
            await host.DisposeAsync();
        }

        _payload.Dispose();
    }

    [Fact]
    public async Task Through_dante_a_udp_tracker_is_found_by_name_and_utp_flows_with_nothing_sent_elsewhere()
    {
        string config = _world.Write("danted.conf", $$"""
            logoutput: stderr
            internal: {{HomeRouter}} port = 1080
            external: {{Far}}
            clientmethod: none
            socksmethod: none
            user.privileged: root
            user.unprivileged: root
            client pass { from: 0/0 to: 0/0 }
            socks pass { from: 0/0 to: 0/0 udp.portrange: 40000-40100 }
            """);
        _world.Start(Require.Program("danted"), "-f", config, "-p", _world.Write("danted.pid", ""));
        await _world.WaitUntilListeningAsync(1080);
        await StartTrackerAndSeederAsync();
        PacketCapture capture =
            await PacketCapture.StartAsync(
                _client, "any", $"not (dst {HomeRouter} and (tcp dst port 1080 or udp dst portrange 40000-40100))");

        await FinishAsync(Get("--proxy", $"socks5://{HomeRouter}:1080", "--transport", "utp", "--tracker", "udp://tracker.test:6969"));

        Assert.Empty(await capture.StopAsync(HomeRouter));
    }

    [Fact]
    public async Task Through_microsocks_with_a_password_and_no_udp_nothing_listens_or_is_sent_elsewhere()
    {
        _world.Start(Require.Program("microsocks"), "-i", HomeRouter, "-p", 1080, "-u", "me", "-P", "p@ss");
        await _world.WaitUntilListeningAsync(1080);
        await StartTrackerAndSeederAsync();
        PacketCapture capture = await PacketCapture.StartAsync(_client, "any", $"not (dst {HomeRouter} and tcp dst port 1080)");

        Get("--seed", "--proxy", $"socks5://me:p%40ss@{HomeRouter}:1080", "--tracker", "http://tracker.test:6969/announce");
        await _client.WaitForAsync($"cmp {_payload.Source}/film.bin {_payload.Target}/film.bin && echo same || true", "same");

        Assert.Empty(await _client.RunAsync("ss -Hltun"));
        Assert.Empty(await capture.StopAsync(HomeRouter));
    }

    [Theory]
    [InlineData("vpn", "tcp", "10.3.0")]
    [InlineData("10.2.0.2", "utp", "10.2.0")]
    public async Task A_bound_client_waits_for_its_interface_and_resumes_when_it_returns_and_never_goes_by_another(
        string bind, string transport, string subnetOnReturn)
    {
        await StartSeederAsync();
        PacketCapture capture = await PacketCapture.StartAsync(_client, "home", $"not ({SystemReset})");

        ChildProcess get = Get("--bind", bind, "--transport", transport, "--peer", Seeder, "--tracker", $"udp://{Far}:6969");
        await Wait.UntilAsync(() => Complaints(get) == 1);

        // Slow enough that the transfer cannot end before the cable is pulled.
        await ConnectVpnAsync("10.2.0", rate: "80kbit");
        await Wait.UntilAsync(async () => int.Parse(await _client.RunAsync("awk '/vpn:/ { print $2 }' /proc/net/dev"), null) > 10_000);
        await _client.RunAsync("ip link del vpn");
        await Wait.UntilAsync(() => Complaints(get) == 2);
        await ConnectVpnAsync(subnetOnReturn, rate: "1gbit");

        await FinishAsync(get);
        Assert.Empty(await capture.StopAsync(HomeRouter));
    }

    [Fact]
    public async Task No_name_is_looked_up_while_the_bound_interface_is_gone()
    {
        PacketCapture capture = await PacketCapture.StartAsync(_client, "any", "ip or ip6");

        ProcessResult result = await _client
            .Spate(
                ["get", "http://tracker.test/a.torrent", "-o", _payload.Target, "--bind", "vpn", .. SpateCommand.Alone]).WaitForExitAsync();

        Assert.Contains("vpn is not available", result.Error);
        Assert.Empty(await capture.StopAsync(HomeRouter));
    }

    private static int Complaints(ChildProcess client) => client.Error.AsSpan().Count("Nothing is sent until");

    private async Task ConnectVpnAsync(string subnet, string rate)
    {
        await _client.WireAsync(_world, "vpn", subnet);
        await _world.RunAsync($"ip route replace {subnet}.0/24 dev vpn src {Far}");
        await _world.RunAsync($"tc qdisc add dev vpn root tbf rate {rate} burst 4kb latency 1s");
        await _client.RunAsync($"ip route add default via {subnet}.1 metric 100");
    }

    private async Task StartTrackerAndSeederAsync()
    {
        string list = _world.Write("tracker/whitelist", $"{_payload.Metainfo.Hashes}\n");
        await _world.RunAsync($"chmod -R a+rX {Path.GetDirectoryName(list)}");
        _world.Start(
            Require.Program("opentracker"), "-i", Far, "-p", 6969, "-P", 6969, "-d", Path.GetDirectoryName(list), "-w", "whitelist");
        await _world.WaitUntilListeningAsync(6969);
        await StartSeederAsync("--tracker", $"udp://{Far}:6969");
        await _world.WaitForAsync(
            $"bash -c 'exec 3<>/dev/tcp/{Far}/6969; printf \"GET /scrape HTTP/1.0\\r\\n\\r\\n\" >&3; cat <&3'", "8:completei1e");
    }

    private Task<string> StartSeederAsync(params object[] more) => _world.Spate(
        ["seed", _payload.TorrentFile, "--data", _payload.Source, "--port", 6881, "--no-dht", "--no-lsd", "--no-port-mapping", .. more])
        .ReadLineAsync();

    private ChildProcess Get(params object[] more) =>
        _client.Spate(["get", _payload.TorrentFile, "-o", _payload.Target, "--dht-node", $"{Far}:6882", .. more]);

    private async Task FinishAsync(ChildProcess get)
    {
        (await get.WaitForExitAsync()).AssertSuccess();
        _payload.AssertArrived();
    }
}
