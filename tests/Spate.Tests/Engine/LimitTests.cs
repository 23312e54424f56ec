using System.Net;
using Microsoft.Extensions.Time.Testing;
using Spate.Hosting;
using Spate.Metadata;
using Spate.Swarm;
using Spate.Transports;
using Spate.Wire;

namespace Spate.Tests.Engine;

public sealed class LimitTests : IAsyncDisposable
{
    private readonly Rig _rig = new();
    private readonly FakeTimeProvider _time = new();

    [Theory]
    [InlineData(10_000, 1)]
    [InlineData(1_000_000, 7)]
    [InlineData(200_000_000, 50)]
    public void Flows_that_share_a_limiter_keep_to_its_rate_although_timers_are_late(long rate, int flows)
    {
        var clock = new Clock(_time);
        var limiter = new RateLimiter(clock);
        limiter.Set(rate);
        var dueAt = new TimeSpan[flows];
        long passed = 0;
        for (; clock.Now < TimeSpan.FromMinutes(1); _time.Advance(TimeSpan.FromMilliseconds(15)))
        {
            for (int flow = 0; flow < flows; flow++)
            {
                for (int size = Math.Min(limiter.Quantum, 256 << 10); dueAt[flow] <= clock.Now; passed += size)
                {
                    dueAt[flow] = clock.Now + limiter.Charge(size);
                }
            }
        }

        Assert.InRange(passed / 60.0 / rate, 0.99, 1.01);
    }

    [Fact]
    public async Task Lifting_a_limit_ends_the_waits_that_it_had_set()
    {
        var clock = new Clock(_time);
        var throttle = new Throttle(new RateLimiter(clock), new RateLimiter(clock));
        throttle.Client.Set(1000);
        Task waiting = throttle.WaitAsync(throttle.Charge(1_000_000), clock, Wait.Token);

        throttle.Client.Set(null);
        _time.Advance(TimeSpan.FromSeconds(1));

        await waiting;
        Assert.Equal(TimeSpan.Zero, throttle.Charge(1_000_000));
    }

    [Theory]
    [InlineData("client download")]
    [InlineData("torrent download")]
    [InlineData("local download")]
    [InlineData("client upload")]
    [InlineData("torrent upload")]
    public async Task No_more_passes_than_the_clock_has_paid_for_until_the_limit_is_lifted(string where)
    {
        const int rate = 200_000;
        Metainfo metainfo = await _rig.MakeAsync([2 << 20]);
        bool isUpload = where.EndsWith("upload", StringComparison.Ordinal);
        TorrentClient limited = _rig.Client(Rig.Plain with { TimeProvider = _time });
        TorrentClient free = _rig.Client();
        Torrent seed =
            await (isUpload ? limited : free).AddAsync(metainfo, new AddOptions { Directory = _rig.Folder["source"] }, Wait.Token);
        Torrent torrent = await (isUpload ? free : limited).AddAsync(metainfo, _rig.From(), Wait.Token);
        RateLimits rates = isUpload ? new RateLimits(Upload: rate) : new RateLimits(Download: rate);
        limited.Torrents[0].Limits = new TorrentLimits { Rates = where[0] == 't' ? rates : default };
        limited.Limits = new ClientLimits { Rates = where[0] == 'c' ? rates : default, LocalRates = where[0] == 'l' ? rates : null };
        await Task.WhenAll(seed.WaitForCheckAsync(Wait.Token), torrent.WaitForCheckAsync(Wait.Token));

        torrent.AddPeer(Rig.AddressOf(isUpload ? limited : free));
        await Wait.UntilAsync(() => torrent.Status.Peers == 1);
        int steps = 0;
        await Wait.UntilAsync(() =>
        {
            _time.Advance(TimeSpan.FromSeconds(0.05));
            Assert.InRange(torrent.Status.ReceivedBytes, 0, (++steps * rate / 20) + (2 * Block.Size));
            return torrent.Status.ReceivedBytes > rate;
        });

        (limited.Limits, limited.Torrents[0].Limits) = (new ClientLimits(), new TorrentLimits());
        _time.Advance(TimeSpan.FromSeconds(1));
        await torrent.WaitForCompletionAsync(Wait.Token);
    }

    [Fact]
    public async Task Upload_slots_are_limited_and_go_round()
    {
        Metainfo metainfo = await _rig.MakeAsync([100 * 32768]);
        (Torrent seed, IPEndPoint seeder) = await _rig.SeedAsync(metainfo, Rig.Plain with { TimeProvider = _time });
        seed.Limits = new TorrentLimits { UploadSlots = 2 };
        List<ScriptedPeer> peers = [];
        for (int i = 0; i < 4; i++)
        {
            peers.Add(await ScriptedPeer.ConnectAsync(seeder, metainfo));
            await peers[i].SendAsync(messages => messages.Write(MessageType.Interested));
            await peers[i].ExpectAsync(i < 2 ? MessageType.Unchoke : MessageType.AllowedFast);
        }

        HashSet<IPEndPoint> served = [];
        for (int round = 0; round < 16; round++)
        {
            _time.Advance(TimeSpan.FromSeconds(10));
            PeerStatus[] unchoked = [.. seed.GetPeers().Where(peer => !peer.IsChoked)];
            Assert.Equal(2, unchoked.Length);
            served.UnionWith(unchoked.Select(peer => peer.EndPoint));
        }

        Assert.Equal(4, served.Count);
        peers.ForEach(peer => peer.Dispose());
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_lowered_limit_on_connections_drops_the_surplus(bool forClient)
    {
        Metainfo metainfo = await _rig.MakeAsync([1000]);
        TorrentClient client = _rig.Client();
        Torrent torrent = await client.AddAsync(metainfo, _rig.From(), Wait.Token);
        ScriptedPeer[] peers =
            await Task.WhenAll(Enumerable.Range(0, 3).Select(_ => ScriptedPeer.ConnectAsync(Rig.AddressOf(client), metainfo)));
        await Wait.UntilAsync(() => torrent.Status.Peers == 3);

        client.Limits = new ClientLimits { Connections = forClient ? 2 : 100 };
        torrent.Limits = new TorrentLimits { Connections = forClient ? 100 : 2 };

        await Wait.UntilAsync(() => torrent.Status.Peers == 2);
        Array.ForEach(peers, peer => peer.Dispose());
    }

    [Fact]
    public async Task Seeding_stops_at_a_ratio()
    {
        Metainfo metainfo = await _rig.MakeAsync([100_000]);
        (Torrent seed, IPEndPoint seeder) = await _rig.SeedAsync(metainfo, Rig.Plain with { TimeProvider = _time });
        seed.Limits = new TorrentLimits { SeedRatio = 1 };
        _time.Advance(TimeSpan.FromSeconds(5));
        Assert.Equal(TorrentState.Seeding, seed.Status.State);

        await (await _rig.Client().AddAsync(metainfo, _rig.From(seeder), Wait.Token)).WaitForCompletionAsync(Wait.Token);
        _time.Advance(TimeSpan.FromSeconds(5));

        Assert.Equal(TorrentState.Paused, seed.Status.State);
    }

    [Fact]
    public async Task Seeding_stops_after_a_time()
    {
        (Torrent seed, _) = await _rig.SeedAsync(await _rig.MakeAsync([1000]), Rig.Plain with { TimeProvider = _time });
        await Wait.UntilAsync(() => seed.Status.State == TorrentState.Seeding);
        seed.Limits = new TorrentLimits { SeedTime = TimeSpan.FromMinutes(10) };

        _time.Advance(TimeSpan.FromMinutes(9));
        Assert.Equal(TorrentState.Seeding, seed.Status.State);
        _time.Advance(TimeSpan.FromMinutes(2));

        Assert.Equal(TorrentState.Paused, seed.Status.State);
        Assert.InRange(seed.Status.SeedingTime.TotalMinutes, 10, 11);
    }

    [Fact]
    public async Task A_blocked_address_is_dropped_and_kept_out()
    {
        Metainfo metainfo = await _rig.MakeAsync([1000]);
        TorrentClient client = _rig.Client();
        Torrent torrent = await client.AddAsync(metainfo, _rig.From(), Wait.Token);
        IPEndPoint address = Rig.AddressOf(client);
        using ScriptedPeer blocked = await ScriptedPeer.ConnectAsync(address, metainfo, "127.0.0.2");
        using ScriptedPeer listed = await ScriptedPeer.ConnectAsync(address, metainfo, "127.0.0.3");
        using ScriptedPeer dropped = await ScriptedPeer.ConnectAsync(address, metainfo);
        using ScriptedPeer kept = await ScriptedPeer.ConnectAsync(address, metainfo);
        await Wait.UntilAsync(() => torrent.Status.Peers == 4);

        torrent.BlockPeer(blocked.Address.Address);
        client.Blocklist = IPBlocklist.Parse("127.0.0.3/32");
        torrent.DropPeer(dropped.Address);

        await Task.WhenAll(blocked.ExpectHangUpAsync(), listed.ExpectHangUpAsync(), dropped.ExpectHangUpAsync());
        await Assert.ThrowsAnyAsync<IOException>(() => ScriptedPeer.ConnectAsync(address, metainfo, "127.0.0.2"));
        Assert.Equal(kept.Address, Assert.Single(torrent.GetPeers()).EndPoint);
    }

    [Fact]
    public async Task An_address_filter_holds_for_a_links_peers_and_for_paths()
    {
        Metainfo metainfo = await _rig.MakeAsync([1000]);
        (_, IPEndPoint seeder) = await _rig.SeedAsync(metainfo);
        TorrentClient client = _rig.Client();
        AddOptions untrusted = _rig.From() with { AddressFilter = address => !IPAddress.IsLoopback(address) };

        Torrent torrent = await client.AddAsync($"{metainfo.ToMagnetLink()}&x.pe={seeder}", untrusted, Wait.Token);
        Assert.Equal(0, torrent.Status.KnownPeers);
        await Assert.ThrowsAsync<InvalidTorrentException>(() =>
            client.AddAsync(_rig.Folder.Write("a.torrent", metainfo.ToBytes()), untrusted, Wait.Token));

        await client.AddAsync(metainfo.ToMagnetLink(), _rig.From(seeder), Wait.Token);
        await torrent.WaitForCompletionAsync(Wait.Token);
    }

    public ValueTask DisposeAsync() => _rig.DisposeAsync();
}
