using System.Net;

namespace Spate.Interop.Tests.Transports;

/// <summary>Spate and libtorrent, each behind a NAT that lets no call in, meet through a peer that both can reach.</summary>
public sealed class HolePunchTests
{
    // These addresses exist only between the test's hosts. libtorrent must take them for public ones.
    private const string Server = "11.0.3.2";
    private const string Relay = $"{Server}:6881";
    private const string Bystander = $"{Server}:6882";
    private const string SpateNat = "11.0.1.2";
    private const string LibtorrentNat = "11.0.2.2";

    // Between them, Spate has each of the three roles. Both wait for a call to time out, so they run side by side.
    [Fact]
    public Task Either_asks_a_relay_of_the_other_kind_for_an_introduction() => Task.WhenAll(MeetAsync(true), MeetAsync(false));

    private static async Task MeetAsync(bool spateAsks)
    {
        using Payload payload = await Payload.CreateAsync();
        await using NetworkHost world = await NetworkHost.StartAsync(), server = await NetworkHost.StartAsync();
        await using NetworkHost spateRouter = await NetworkHost.StartAsync(), spateHome = await NetworkHost.StartAsync();
        await using NetworkHost otherRouter = await NetworkHost.StartAsync(), otherHome = await NetworkHost.StartAsync();
        await WireAsync(spateHome, spateRouter, world, "east", "11.0.1");
        await WireAsync(otherHome, otherRouter, world, "west", "11.0.2");
        await server.WireAsync(world, "north", "11.0.3");
        await server.RunAsync("ip route add default via 11.0.3.1");

        void StartSpate(NetworkHost host, string peer) => host.Spate(
            "get", payload.TorrentFile, "-o", payload.Folder[$"spate-{peer}"], "--peer", peer, "--port", 6881,
            "--transport", "utp", "--no-dht", "--no-lsd", "--no-port-mapping");

        async Task<Libtorrent> StartLibtorrentAsync(NetworkHost host, string address)
        {
            var settings = new
            {
                listen_interfaces = address,
                enable_incoming_utp = true,
                enable_outgoing_utp = true,
                peer_connect_timeout = 2,
            };
            Libtorrent session = await Libtorrent.StartAsync(settings, host.Launcher);
            await session.AddAsync(payload.TorrentFile, payload.Folder[$"libtorrent-{address}"]);
            return session;
        }

        // Were both told of each other, their plain calls would cross and open the way. So the one who comes first is told of a
        // bystander, which uses up its minute's news.
        await using Libtorrent bystander = await StartLibtorrentAsync(server, Bystander);
        await bystander.RunAsync("torrents[0].set_flags(lt.torrent_flags.disable_pex)");
        await using Libtorrent other = await StartLibtorrentAsync(otherHome, "192.168.7.2:6881");
        await using Libtorrent relay = spateAsks ? await StartLibtorrentAsync(server, Relay) : null;
        if (spateAsks)
        {
            await CallAsync(relay, Bystander);
            await CallAsync(other, Relay);
            await UntilConnectedAsync(bystander, LibtorrentNat);
            StartSpate(spateHome, Relay);
        }
        else
        {
            StartSpate(server, Bystander);
            await UntilConnectedAsync(bystander, Server);
            StartSpate(spateHome, Relay);
            await UntilConnectedAsync(bystander, SpateNat);
            await CallAsync(other, Relay);
        }

        await (spateAsks ? otherRouter : spateRouter).WaitForAsync(
            $"{Require.Program("nft")} list set nat refused", spateAsks ? SpateNat : LibtorrentNat);
        await UntilConnectedAsync(other, SpateNat);
    }

    private static Task CallAsync(Libtorrent caller, string address) => caller.ConnectAsync(0, IPEndPoint.Parse(address));

    private static Task UntilConnectedAsync(Libtorrent session, string address) => Wait.UntilAsync(
        async () =>
            (await session.RunAsync($"result = any(peer.ip[0] == '{address}' and peer.client for peer in torrents[0].get_peer_info())"))
            .GetBoolean(),
        $"libtorrent has shaken hands with {address}");

    private static async Task WireAsync(NetworkHost home, NetworkHost router, NetworkHost world, string cable, string subnet)
    {
        await home.WireAsync(router, "lan", "192.168.7");
        await router.WireAsync(world, cable, subnet);
        await home.RunAsync("ip route add default via 192.168.7.1");
        await world.RunAsync("echo 1 > /proc/sys/net/ipv4/ip_forward");
        string rules = router.Write("rules", $$"""
            table ip nat {
                set refused { type ipv4_addr; flags dynamic; }
                chain input { type filter hook input priority 0; meta l4proto tcp reject with tcp reset; add @refused { ip saddr } drop; }
                chain postrouting { type nat hook postrouting priority 100; oifname "{{cable}}" masquerade; }
            }
            """);
        await router.RunAsync($"""
            {Require.Program("nft")} -f {rules}
            ip route add default via {subnet}.1
            echo 1 > /proc/sys/net/ipv4/ip_forward
            """);
    }
}
