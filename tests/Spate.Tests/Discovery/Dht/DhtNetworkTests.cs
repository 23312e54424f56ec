using System.Net;
using System.Text;
using Spate.Discovery.Dht;
using Spate.Discovery.Krpc;
using Spate.Limits;

namespace Spate.Tests.Discovery.Dht;

public class DhtNetworkTests
{
    private static readonly TimeSpan Second = TimeSpan.FromSeconds(1);

    [Fact]
    public void Swarms_are_found_though_a_third_of_the_nodes_are_gone_and_packets_are_lost()
    {
        var dht = SimulatedDht.Of(150, onTheInternet: true);
        dht.Nodes[..50].ForEach(node => node.Core.Socket.Dispose());
        var loss = new Random(1);
        dht.Network.Passes = _ => loss.Next(20) > 0;
        for (int i = 0; i < 10; i++)
        {
            dht.Nodes[50 + i].Finder.Join(new FakeSwarm(i, left: 0));
        }

        dht.Network.Run(30 * Second);
        FakeSwarm[] seekers = [.. Enumerable.Range(0, 10).Select(i => new FakeSwarm(i))];
        for (int i = 0; i < 10; i++)
        {
            dht.Nodes[140 + i].Finder.Join(seekers[i]);
        }

        dht.Network.Run(4 * Second);
        Assert.All(seekers, (seeker, i) => Assert.Contains(dht.Nodes[50 + i].EndPoint, seeker.Peers));
    }

    [Fact]
    public void On_the_internet_a_node_learns_its_address_and_takes_an_id_that_fits_it() =>
        Assert.All(SimulatedDht.Of(20, onTheInternet: true).Nodes, node =>
        {
            Assert.Equal(node.EndPoint.Address, node.Node.ExternalAddress);
            Assert.True(SecureIds.Fits(node.Node.Id, node.EndPoint.Address));
        });

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(30)]
    public void A_torrent_that_wants_peers_soon_finds_a_seeder_that_came_later(int nodes)
    {
        var dht = SimulatedDht.Of(nodes);
        var seeker = new FakeSwarm();
        dht.Nodes[^1].Finder.Join(seeker);
        dht.Network.Run(10 * Second);
        dht.Nodes[0].Finder.Join(new FakeSwarm(left: 0));
        dht.Network.Run(10 * Second);
        Assert.Contains(dht.Nodes[0].EndPoint, seeker.Peers);
    }

    [Fact]
    public void A_seeder_that_began_alone_is_found_once_a_network_has_grown_around_it()
    {
        var dht = new SimulatedDht();
        dht.Add().Finder.Join(new FakeSwarm(left: 0));
        dht.Network.Run(120 * Second);
        for (int i = 0; i < 30; i++)
        {
            dht.Add();
        }

        var seeker = new FakeSwarm();
        dht.Add().Finder.Join(seeker);
        dht.Network.Run(10 * Second);
        Assert.Contains(dht.Nodes[0].EndPoint, seeker.Peers);
    }

    [Fact]
    public void A_seed_announces_every_quarter_of_an_hour_and_is_forgotten_after_it_leaves()
    {
        var dht = SimulatedDht.Of(20);
        int announces = 0;
        dht.Network.Passes = datagram => (announces += datagram.Bytes.AsSpan().IndexOf("announce_peer"u8) >= 0 ? 1 : 0) >= 0;
        using (dht.Nodes[5].Finder.Join(new FakeSwarm(left: 0)))
        {
            dht.Network.Run(TimeSpan.FromMinutes(20));
        }

        Assert.Equal(RoutingTable.K, dht.Nodes.Sum(node => node.Core.Responder.Peers.PeerCount));
        dht.Network.Run(DhtLimits.PeerLifetime);
        Assert.Equal(2 * RoutingTable.K, announces);
        Assert.Equal(0, dht.Nodes.Sum(node => node.Core.Responder.Peers.SwarmCount));
    }

    [Fact]
    public void Thousands_of_seeds_take_turns_and_a_download_goes_ahead_of_them()
    {
        var dht = SimulatedDht.Of(4);
        dht.Nodes[0].Finder.Join(new FakeSwarm(0, left: 0));
        for (int seed = 1; seed <= 10_000; seed++)
        {
            dht.Nodes[1].Finder.Join(new FakeSwarm(seed, left: 0));
        }

        dht.Network.Run(10 * Second);
        Assert.InRange(dht.Nodes[2].Core.Responder.Peers.SwarmCount, 50, 90);
        var seeker = new FakeSwarm(0);
        dht.Nodes[1].Finder.Join(seeker);
        dht.Network.Run(Second);
        Assert.Contains(dht.Nodes[0].EndPoint, seeker.Peers);
    }

    [Fact]
    public void A_node_with_both_families_finds_the_IPv6_network_through_an_IPv4_router()
    {
        var dht = new SimulatedDht();
        static IPEndPoint[] Both(int i) => [IPEndPoint.Parse($"10.0.0.{i}:1"), IPEndPoint.Parse($"[fd00::{i}]:1")];
        SimulatedNode router = dht.Add(Both(1));
        SimulatedNode seeder = dht.Add([Both(2)[1]]);
        seeder.Node.AddNode(Both(1)[1]);
        seeder.Finder.Join(new FakeSwarm(left: 0));
        dht.Network.Run(5 * Second);

        var seeker = new FakeSwarm();
        dht.Add(Both(3)).Finder.Join(seeker);
        dht.Network.Run(10 * Second);
        Assert.Contains(seeder.EndPoint, seeker.Peers);
        Assert.Contains(Both(3)[1], router.Node.GetNodes().Select(node => node.EndPoint));
    }

    [Fact]
    public void A_read_only_node_is_served_but_never_asked()
    {
        var dht = SimulatedDht.Of(5);
        SimulatedNode guest = dht.Add(readOnly: true);
        dht.Network.Passes = datagram =>
        {
            Assert.False(datagram.To.Equals(guest.EndPoint) && datagram.Bytes.AsSpan().EndsWith("1:y1:qe"u8));
            return true;
        };
        dht.Network.Run(60 * Second);
        Assert.Equal(5, guest.Node.NodeCount);
        Assert.All(dht.Nodes[..5], node => Assert.Equal(4, node.Node.NodeCount));
    }

    [Fact]
    public void The_table_outlives_an_outage_and_a_restart_without_routers()
    {
        var dht = SimulatedDht.Of(12);
        SimulatedNode node = dht.Nodes[^1];
        dht.Network.Passes = datagram => !datagram.From.Equals(node.EndPoint);
        dht.Network.Run(TimeSpan.FromMinutes(30));
        Assert.Equal(0, node.Node.NodeCount);
        ReadOnlyMemory<byte> file = node.Core.State.Encode("here");
        node.Core.Socket.Dispose();
        dht.Nodes[0].Core.Socket.Dispose();
        dht.Network.Passes = _ => true;

        SimulatedNode again = dht.Add([node.EndPoint], DhtState.Read(file, "here"));
        dht.Network.Run(30 * Second);
        Assert.Equal((node.Node.Id, 10), (again.Node.Id, again.Node.NodeCount));
        Assert.Null(DhtState.Read(file, "another port").IdV4);
        Assert.Null(DhtState.Read(file[..^9], "here"));
    }

    [Fact]
    public async Task An_immutable_item_is_found_by_its_hash()
    {
        var dht = SimulatedDht.Of(20);
        var item = DhtItem.CreateImmutable("12:Hello World!"u8.ToArray());
        Assert.Equal("e5f96f6f38320f0f33959cb4d3d656452117aadb", item.Target.ToString());
        Assert.Null(await dht.Network.RunAsync(dht.Nodes[1].Node.GetAsync(item.Target, Wait.Token)));
        Assert.Equal(RoutingTable.K, await dht.Network.RunAsync(dht.Nodes[2].Node.PutAsync(item, null, Wait.Token)));
        Assert.Equal(item.Value, (await dht.Network.RunAsync(dht.Add().Node.GetAsync(item.Target, Wait.Token))).Value);
    }

    [Fact]
    public async Task A_signed_item_is_replaced_only_by_a_newer_version()
    {
        var dht = SimulatedDht.Of(20);
        var key = new ChecksumKey();
        Task<int> PutAsync(string value, long sequence, long? expected = null) => dht.Network.RunAsync(
            dht.Nodes[3].Node.PutAsync(
                DhtItem.CreateSigned(key, Encoding.ASCII.GetBytes(value), sequence, "salt"u8), expected, Wait.Token));

        await PutAsync("i1e", 1);
        await PutAsync("i2e", 2, expected: 1);
        Assert.Equal(KrpcError.SequenceTooLow, (await Assert.ThrowsAsync<KrpcException>(() => PutAsync("i0e", 2))).Code);
        Assert.Equal(KrpcError.SequenceMismatch, (await Assert.ThrowsAsync<KrpcException>(() => PutAsync("i3e", 3, expected: 1))).Code);

        // Its keepers cannot pass off a version of their own.
        var forged = DhtItem.CreateSigned(new Forger(key.PublicKey), "i9e"u8.ToArray(), 9, "salt"u8);
        dht.Nodes.First(node => node.Core.Responder.Items.Count > 0).Core.Responder.Items.Put(forged, null, TimeSpan.FromDays(1));
        DhtItem found = await dht.Network.RunAsync(dht.Add().Node.GetSignedAsync(key.PublicKey, "salt"u8.ToArray(), Wait.Token));
        Assert.Equal((2, "i2e"), (found.Sequence, Encoding.ASCII.GetString(found.Value.Span)));
    }

    [Fact]
    public async Task Without_any_node_a_search_says_so()
    {
        var dht = new SimulatedDht();
        Task<List<IPEndPoint>> search = dht.Add().Node.FindPeersAsync(default, Wait.Token).ToListAsync(Wait.Token).AsTask();
        Assert.StartsWith("No DHT node answered", (await Assert.ThrowsAsync<IOException>(() => dht.Network.RunAsync(search))).Message);
    }

    private sealed record Forger(ReadOnlyMemory<byte> PublicKey) : IEd25519Signer
    {
        public byte[] Sign(ReadOnlySpan<byte> message) => new byte[64];
    }
}
