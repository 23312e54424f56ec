using System.Net;
using Spate.Discovery.Dht;
using Spate.Metadata;

namespace Spate.Interop.Tests.Discovery;

public class DhtSwarmTests
{
    [Fact]
    public async Task A_bare_hash_resolves_through_a_DHT_of_libtorrent_nodes()
    {
        using Payload payload = await Payload.CreateAsync();
        await using LibtorrentDht router = await LibtorrentDht.StartAsync();
        await using LibtorrentDht keeper = await LibtorrentDht.StartAsync(router.EndPoint);
        await using LibtorrentDht seeder = await LibtorrentDht.StartAsync(keeper.EndPoint);
        await router.JoinAsync(keeper.EndPoint);
        await seeder.Session.SeedAsync(payload.TorrentFile, payload.Source);

        await using var spate = new SpateDht();
        await payload.FetchAsync(spate.Add(router.EndPoint));

        ProcessResult found = await SpateCommand.RunAsync(payload.Folder, "dht", "peers", payload.Hash, "--dht-node", router.EndPoint);
        Assert.Contains(seeder.EndPoint.ToString(), found.AssertSuccess().Output.Split('\n'));
    }

    [Fact]
    public async Task Libtorrent_finds_a_Spate_seeder_through_a_DHT_of_Spate_nodes()
    {
        using Payload payload = await Payload.CreateAsync();
        await using SpateDht dht = await SpateDht.StartAsync(4);
        TorrentClient seeder = dht.Clients[^1];
        await payload.SeedAsync(seeder);
        await UntilListedAsync(dht.Clients[1], payload);

        await using LibtorrentDht leecher = await LibtorrentDht.StartAsync(dht.EndPoint);
        string[] peers = (await leecher.UntilAsync($"""
            reply = wait(lt.dht_get_peers_reply_alert, lambda: session.dht_get_peers(sha("{payload.Hash}")))
            result = reply and ["%s:%d" % peer for peer in reply.peers()]
            """)).EnumerateArray().Select(peer => peer.GetString()).ToArray();
        Assert.Equal([$"127.0.0.1:{seeder.Port}"], peers);
        await leecher.Session.WaitForCompletionAsync(await leecher.Session.AddAsync($"magnet:?xt=urn:btih:{payload.Hash}", payload.Target));
        payload.AssertArrived();
    }

    [Fact]
    public async Task Samples_pass_both_ways()
    {
        InfoHash hash = new(TestData.Bytes(20));
        await using SpateDht dht = await SpateDht.StartAsync(2);
        await using LibtorrentDht theirs = await LibtorrentDht.StartAsync(dht.EndPoint);
        DhtNode ours = dht.Clients[1].Dht;
        ours.AddNode(theirs.EndPoint);
        await Wait.UntilAsync(async () => await ours.AnnounceAsync(hash, 1234, Wait.Token) == 2);

        Assert.Equal([hash], (await ours.SampleAsync(theirs.EndPoint, default, Wait.Token)).InfoHashes);
        Assert.Equal(hash.ToString(), (await theirs.UntilAsync($"""
            node = ("127.0.0.1", {dht.EndPoint.Port})
            reply = wait(lt.dht_sample_infohashes_alert, lambda: session.dht_sample_infohashes(node, sha("{hash}")))
            result = reply and " ".join(str(sample) for sample in reply.samples)
            """)).GetString());
    }

    [Fact]
    public async Task Over_IPv6_libtorrent_stores_a_peer_and_gives_it_back()
    {
        InfoHash hash = new(TestData.Bytes(20));
        await using LibtorrentDht theirs = await LibtorrentDht.StartAsync(address: "[::1]");
        var router = new IPEndPoint(IPAddress.IPv6Loopback, theirs.EndPoint.Port);
        await using var spate = new SpateDht();
        await spate.Add(router, readOnly: true).Dht.AnnounceAsync(hash, 1234, Wait.Token);
        Assert.Equal(
            [IPEndPoint.Parse("[::1]:1234")],
            await spate.Add(router, readOnly: true).Dht.FindPeersAsync(hash, Wait.Token).ToListAsync(Wait.Token));
    }

    [Fact]
    public async Task A_restarted_client_rejoins_with_no_router()
    {
        using var state = new TempFolder();
        await using LibtorrentDht theirs = await LibtorrentDht.StartAsync();
        foreach (IPEndPoint router in new[] { theirs.EndPoint, null })
        {
            await using var spate = new SpateDht();
            DhtNode node = spate.Add(router, state.Root).Dht;
            await Wait.UntilAsync(() => node.GetNodes().Any(contact => contact.EndPoint.Equals(theirs.EndPoint)));
        }
    }

    [Fact]
    public async Task A_private_torrent_stays_out_of_the_DHT()
    {
        using Payload secret = await Payload.CreateAsync(isPrivate: true);
        using Payload open = await Payload.CreateAsync();
        await using SpateDht dht = await SpateDht.StartAsync(2);
        await using IAsyncEnumerator<DhtSighting> sightings = dht.Clients[0].Dht.WatchAsync(Wait.Token).GetAsyncEnumerator(Wait.Token);
        ValueTask<bool> first = sightings.MoveNextAsync();
        await secret.SeedAsync(dht.Clients[1]);
        await open.SeedAsync(dht.Clients[1]);

        // The private one came first, so by the time that the other is announced, it would have been asked for.
        Assert.True(await first);
        while (sightings.Current.Peer is null)
        {
            Assert.Equal(open.Hash, sightings.Current.InfoHash.ToString());
            Assert.True(await sightings.MoveNextAsync());
        }

        Assert.Equal(open.Hash, sightings.Current.InfoHash.ToString());
    }

    internal static Task UntilListedAsync(TorrentClient asker, Payload payload) =>
        Wait.UntilAsync(async () => await asker.Dht.FindPeersAsync(payload.Metainfo.Hashes.Primary, Wait.Token).AnyAsync());
}
