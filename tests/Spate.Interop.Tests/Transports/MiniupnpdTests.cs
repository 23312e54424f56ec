namespace Spate.Interop.Tests.Transports;

public sealed class MiniupnpdTests
{
    // miniupnpd refuses to work from a range that is reserved for tests. These addresses exist only between the test's hosts.
    private const string Wan = "11.0.0";

    private static string Rules => $"{Require.Program("nft")} list table inet filter";

    [Theory]
    [InlineData("PCP")]
    [InlineData("NAT-PMP")]
    [InlineData("UPnP")]
    public async Task A_seeder_behind_nat_is_reached_through_its_mapping_which_it_removes_at_the_end(string protocol)
    {
        using Payload payload = await Payload.CreateAsync(100_000);
        await using NetworkHost home = await NetworkHost.StartAsync();
        await using NetworkHost router = await NetworkHost.StartAsync();
        await using NetworkHost outside = await NetworkHost.StartAsync();
        await home.WireAsync(router, "lan", "192.168.7");
        await outside.WireAsync(router, "wan", Wan);
        await home.RunAsync("ip route add default via 192.168.7.1");
        await StartRouterAsync(router, protocol);

        ChildProcess seeder = home.Spate("seed", payload.TorrentFile, "--data", payload.Source, "--port", 6881, "--no-dht", "--no-lsd");
        await seeder.ReadLineAsync();
        await Wait.UntilAsync(async () => (await router.RunAsync(Rules)).AsSpan().Count("to 192.168.7.2:6881") == 2);

        string transport = protocol == "PCP" ? "utp" : "tcp";
        ChildProcess get = outside.Spate(
            ["get", payload.TorrentFile, "-o", payload.Target, "--peer", $"{Wan}.1:6881", "--transport", transport, .. SpateCommand.Alone]);
        (await get.WaitForExitAsync()).AssertSuccess();
        payload.AssertArrived();

        await seeder.SignalAsync("TERM");
        await seeder.WaitForExitAsync();
        await Wait.UntilAsync(async () => !(await router.RunAsync(Rules)).Contains("to 192.168.7.2"));
    }

    private static async Task StartRouterAsync(NetworkHost router, string protocol)
    {
        // miniupnpd speaks PCP and NAT-PMP together, so the firewall drops the one that is not under test, by its version byte.
        string rules = router.Write("rules", $$"""
            table inet filter {
                chain miniupnpd { }
                chain prerouting_miniupnpd { }
                chain postrouting_miniupnpd { }
                chain input { type filter hook input priority 0; udp dport 5351 @th,64,8 {{(protocol == "PCP" ? 0 : 2)}} drop; }
                chain prerouting { type nat hook prerouting priority -100; jump prerouting_miniupnpd; }
                chain postrouting { type nat hook postrouting priority 100; oifname "wan" masquerade; }
            }
            """);
        await router.RunAsync($"{Require.Program("nft")} -f {rules}; echo 1 > /proc/sys/net/ipv4/ip_forward");
        string config = router.Write("miniupnpd.conf", $"""
            ext_ifname=wan
            listening_ip=lan
            http_port=5000
            ipv6_disable=yes
            enable_upnp={(protocol == "UPnP" ? "yes" : "no")}
            enable_natpmp={(protocol == "UPnP" ? "no" : "yes")}
            secure_mode=yes
            uuid=00000000-0000-0000-0000-000000000001
            allow 1024-65535 192.168.7.0/24 1024-65535
            """);
        router.Start(Require.Program("miniupnpd"), "-d", "-f", config, "-P", config + ".pid");
        await router.WaitForAsync("ss -Hlun", protocol == "UPnP" ? ":1900 " : ":5351 ");
    }
}
