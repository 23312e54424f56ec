using System.Net;
using System.Text;
using Spate.Discovery.Dht;
using Spate.Limits;

namespace Spate.Tests.Discovery.Dht;

public class DhtPartsTests
{
    private readonly Random _random = new(1);

    [Theory]
    [InlineData("124.31.75.21", "5fbfbff10c5d6a4ec8a88e4c6ab4c28b95eee401")]
    [InlineData("21.75.31.124", "5a3ce9c14e7a08645677bbd1cfe7d8f956d53256")]
    [InlineData("43.213.53.83", "e56f6cbf5b7c4be0237986d5243b87aa6d51305a")]
    public void The_ids_of_BEP_42_fit_their_addresses_and_no_other(string address, string hex)
    {
        Assert.True(DhtId.TryParse(hex, out DhtId id));
        Assert.True(SecureIds.Fits(id, IPAddress.Parse(address)));
        Assert.False(SecureIds.Fits(id, IPAddress.Parse("65.23.51.170")));
    }

    [Fact]
    public void A_drawn_id_shares_exactly_the_bits_asked_for()
    {
        DhtId own = DhtId.Draw(_random);
        Assert.All(Enumerable.Range(0, 8 * DhtId.Length), bits => Assert.Equal(bits, own.SharedBits(own.DrawSharing(bits, _random))));
    }

    [Theory]
    [InlineData("11.0.0.1:{0}", 1)]
    [InlineData("[2a00::{0}]:1", 1)]
    [InlineData("127.0.0.1:{0}", 20)]
    [InlineData("192.168.1.{0}:1", 20)]
    public void One_party_on_the_internet_gets_one_place_in_the_table(string pattern, int places)
    {
        var table = new RoutingTable(default);
        for (int i = 1; i <= 20; i++)
        {
            table.Answered(new DhtContact(DhtId.Draw(_random), IPEndPoint.Parse(pattern.Replace("{0}", $"{i}"))), TimeSpan.Zero);
        }

        Assert.Equal(places, table.GoodCount);
    }

    [Fact]
    public void A_full_bucket_keeps_its_nodes_until_one_fails()
    {
        var table = new RoutingTable(default);
        DhtContact[] nodes =
            [.. Enumerable.Range(1, 9).Select(i => new DhtContact(table.OwnId.DrawSharing(5, _random), new(IPAddress.Loopback, i)))];
        Array.ForEach(nodes, node => table.Answered(node, TimeSpan.Zero));
        Assert.Equal(nodes[..8], table.Good);
        table.Failed(nodes[0].EndPoint);
        table.Answered(nodes[8], TimeSpan.Zero);
        Assert.Equal(nodes[1..], table.Good);
    }

    [Fact]
    [Limit]
    public void A_flood_of_announces_stays_within_the_limits_and_spares_a_real_swarm()
    {
        var store = new PeerStore(_random);
        DhtId real = DhtId.Draw(_random);
        for (int i = 1; i <= 600; i++)
        {
            store.Add(real, new IPEndPoint(IPAddress.Loopback, i), TimeSpan.Zero);
            store.Add(default, IPEndPoint.Parse($"11.0.0.1:{i}"), TimeSpan.Zero);
        }

        for (int i = 0; i < DhtLimits.StoredTorrents + 50; i++)
        {
            store.Add(DhtId.Draw(_random), IPEndPoint.Parse("11.0.0.1:1"), TimeSpan.Zero);
        }

        Assert.Equal(DhtLimits.StoredTorrents, store.SwarmCount);
        Assert.Equal(DhtLimits.StoredPeersPerTorrent, store.PeersOf(real).Length);
        Assert.Equal(DhtLimits.StoredPortsPerAddress, store.PeersOf(default).Length);
    }

    [Fact]
    [Limit]
    public void A_full_item_store_drops_the_oldest()
    {
        var store = new ItemStore();
        DhtItem[] items =
            [.. Enumerable.Range(0, DhtLimits.StoredItems + 1).Select(i => DhtItem.CreateImmutable(Encoding.ASCII.GetBytes($"i{i}e")))];
        foreach ((int second, DhtItem item) in items.Index())
        {
            store.Put(item, null, TimeSpan.FromSeconds(second));
        }

        Assert.Equal([null, .. items[1..]], items.Select(item => store.Find(item.Target)));
        store.Expire(DhtLimits.ItemLifetime + TimeSpan.FromSeconds(DhtLimits.StoredItems - 1));
        Assert.Equal(1, store.Count);
    }
}
