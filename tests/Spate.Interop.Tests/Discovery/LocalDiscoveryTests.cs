using System.Collections.Concurrent;
using System.Net;
using System.Net.NetworkInformation;
using System.Threading.Channels;
using Spate.Discovery;
using Spate.Discovery.LocalPeers;
using Spate.Metadata;

namespace Spate.Interop.Tests.Discovery;

public class LocalDiscoveryTests
{
    // The dead-end interface of scripts/isolated --lan. On any other, the test would be heard by a real network.
    private const string Lan = "lan0";
    private const string LanAddress = "192.0.2.1";

    private static readonly ClientOptions Local = ClientOptions.NoDiscovery with { UseLocalDiscovery = true, Bind = Lan };

    public LocalDiscoveryTests() => Assert.SkipUnless(
        NetworkInterface.GetAllNetworkInterfaces().Any(each => each.Name == Lan), "This needs the network of scripts/isolated --lan.");

    [Fact]
    public async Task Spate_hears_libtorrent()
    {
        using Payload payload = await Payload.CreateAsync();
        var swarm = new Listener(payload.Metainfo.Hashes);
        using var discovery =
            new LocalDiscovery(new MulticastChannel(Lan, TimeProvider.System), () => 9, TimeProvider.System, Random.Shared);
        discovery.Join(swarm);
        await using Libtorrent seeder = await StartLibtorrentAsync();
        await seeder.SeedAsync(payload.TorrentFile, payload.Source);

        Assert.Equal(IPEndPoint.Parse($"{LanAddress}:{seeder.Port}"), await swarm.Peers.Reader.ReadAsync(Wait.Token));
        await using var client = new TorrentClient(Local);
        await payload.FetchAsync(client);
    }

    [Fact]
    public async Task Libtorrent_hears_Spate()
    {
        using Payload payload = await Payload.CreateAsync();
        await using Libtorrent leecher = await StartLibtorrentAsync();
        int torrent = await leecher.AddAsync($"magnet:?xt=urn:btih:{payload.Hash}", payload.Target);
        await using var client = new TorrentClient(Local);
        await payload.SeedAsync(client);

        await Wait.UntilAsync(async () => (await leecher.LogAsync()).Any(line => line.Contains("local service discovery")));
        await leecher.WaitForCompletionAsync(torrent);
        payload.AssertArrived();
    }

    [Fact]
    public async Task A_private_torrent_is_not_announced()
    {
        using Payload secret = await Payload.CreateAsync(isPrivate: true);
        using Payload open = await Payload.CreateAsync();
        var heard = new ConcurrentQueue<InfoHash>();
        using var channel = new MulticastChannel(Lan, TimeProvider.System);
        channel.Received += (announce, _) => announce.Hashes.ToList().ForEach(heard.Enqueue);
        channel.Send(new LocalAnnounce(9, [], null));

        await using var client = new TorrentClient(Local);
        await secret.SeedAsync(client);
        await open.SeedAsync(client);
        await Wait.UntilAsync(() => heard.Contains(open.Metainfo.Hashes.Primary));
        Assert.DoesNotContain(secret.Metainfo.Hashes.Primary, heard);
    }

    private static Task<Libtorrent> StartLibtorrentAsync() => Libtorrent.StartAsync(new
    {
        listen_interfaces = $"{LanAddress}:0",
        enable_lsd = true,
        local_service_announce_interval = 1,
        alert_mask = 0x2 | 0x8 | 0x40, // peer, storage, status
    });

    private sealed record Listener(InfoHashes Hashes) : ISwarmPresence
    {
        public Channel<IPEndPoint> Peers { get; } = Channel.CreateUnbounded<IPEndPoint>();

        public TransferTotals Totals => default;

        public bool WantsPeers => true;

        public void AddPeers(IReadOnlyList<IPEndPoint> peers, InfoHash swarm, PeerSource source) => Peers.Writer.TryWrite(peers[0]);

        public void Warn(string message) => Assert.Fail(message);
    }
}
