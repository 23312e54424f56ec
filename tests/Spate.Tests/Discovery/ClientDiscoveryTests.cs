using System.Net;
using System.Net.Sockets;
using System.Text;
using Microsoft.Extensions.Logging.Abstractions;
using Spate.Discovery.Trackers;
using Spate.Hosting;
using Spate.Storage;
using Spate.Tests.Transports;
using Spate.Transports;

namespace Spate.Tests.Discovery;

/// <summary>Discovery inside whole clients, over real sockets.</summary>
public class ClientDiscoveryTests
{
    private static readonly byte[] Content = TestData.Bytes(50_000);

    [Theory]
    [InlineData("/announce?passkey=abc", "/announce?passkey=abc&info_hash=", "127.0.0.1")]
    [InlineData("", "/?info_hash=", "localhost")]
    public async Task A_peer_in_an_untidy_reply_is_connected_to_though_another_tracker_talks_nonsense(string path, string sent, string host)
    {
        await using var seeder = new TorrentClient(ClientOptions.NoDiscovery);
        Torrent seed = await seeder.SeedAsync("a.bin", Content, cancellationToken: Wait.Token);
        byte[] reply = Encoding.ASCII.GetBytes($"d8:intervali1800e5:peersld2:ip9:{host}4:porti{seeder.Port}eeee\n");
        await using var tracker = new ScriptedHttpServer(_ => new ScriptedReply(200, reply));
        await using var babbler = new ScriptedHttpServer(_ => new ScriptedReply(200, TestData.Bytes(500), "Content-Encoding: gzip"));

        await using var client = new TorrentClient(ClientOptions.NoDiscovery);
        Uri[] trackers = [babbler.Url, new($"http://{tracker.Url.Authority}{path}")];
        var options = new AddOptions { Storage = new MemoryStorage(), Trackers = trackers };
        Torrent torrent = await client.AddAsync(seed.Metainfo, options, Wait.Token);
        Assert.Equal(Content, await torrent.Files[0].ReadAllBytesAsync(Wait.Token));
        Assert.StartsWith(sent, tracker.Targets[0]);
        await Wait.UntilAsync(() => torrent.GetTrackers()[0] is { State: TrackerState.Failing, Message: "its reply is badly compressed" });
    }

    [Fact]
    public async Task A_node_that_is_sent_rubbish_still_leads_to_its_torrent()
    {
        await using var seeder = new TorrentClient(ClientOptions.NoDiscovery with { UseDht = true, DhtRouters = [] });
        Torrent seed = await seeder.SeedAsync("a.bin", Content, cancellationToken: Wait.Token);
        var node = new IPEndPoint(IPAddress.Loopback, seeder.Port);
        using var sender = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        string[] rubbish = ["", "d", "de", "d1:t1:x1:y1:qe", "d1:ei1e1:t4:abcd1:y1:ee", "d1:a" + new string('l', 3000), new('d', 60_000)];
        Array.ForEach(rubbish, text => sender.Send(Encoding.ASCII.GetBytes(text), node));

        await using var client = new TorrentClient(ClientOptions.NoDiscovery with { UseDht = true, DhtRouters = [node] });
        Torrent torrent = await client.AddAsync(seed.Hashes.ToString(), new AddOptions { Storage = new MemoryStorage() }, Wait.Token);
        await torrent.WaitForCompletionAsync(Wait.Token);
        Assert.Equal(Content, await torrent.Files[0].ReadAllBytesAsync(Wait.Token));
    }

    [Theory]
    [InlineData(false, 1)]
    [InlineData(true, 0)]
    public async Task Local_discovery_is_off_behind_a_proxy(bool proxied, int finders)
    {
        await using var gateway = new PeerGateway(new GatewaySettings(), _ => { }, TimeProvider.System, NullLoggerFactory.Instance);
        var settings = new DiscoverySettings { UseLocalDiscovery = true, Proxied = proxied };
        await using var services = new DiscoveryServices(settings, gateway, new byte[20], TimeProvider.System, NullLoggerFactory.Instance);
        Assert.Equal(finders, services.Finders.Count);
    }
}
