using System.Net;
using System.Text;
using Spate.Discovery;
using Spate.Metadata;
using Spate.Transports;
using Spate.Wire;

namespace Spate.Tests.Engine;

public sealed class ExtensionTests : IAsyncDisposable
{
    private readonly Rig _rig = new();

    [Fact]
    public async Task Peer_exchange_leads_to_the_seed()
    {
        Metainfo metainfo = await _rig.MakeAsync([100_000]);
        (_, IPEndPoint seeder) = await _rig.SeedAsync(metainfo, Rig.Plain with { UsePeerExchange = false }); // or it might call first
        TorrentClient middle = _rig.Client();
        await middle.AddAsync(
            metainfo, new AddOptions { Directory = _rig.Folder["middle"], OnDemand = true, Peers = [seeder] }, Wait.Token);

        Torrent torrent = await _rig.Client().AddAsync(metainfo, _rig.From(Rig.AddressOf(middle)) with { OnDemand = true }, Wait.Token);

        await Wait.UntilAsync(() => torrent.GetPeers().Any(peer => peer.Source == PeerSource.PeerExchange && peer.EndPoint.Equals(seeder)));
    }

    [Theory]
    [InlineData(true, 0)]
    [InlineData(false, 1)]
    public async Task A_private_torrent_neither_offers_nor_heeds_peer_exchange(bool isPrivate, int learned)
    {
        Metainfo metainfo =
            await TorrentCreator.CreateAsync("a.bin", new byte[100], new CreateOptions { IsPrivate = isPrivate }, Wait.Token);
        TorrentClient client = _rig.Client();
        Torrent torrent = await client.AddAsync(metainfo, _rig.From(), Wait.Token);
        using ScriptedPeer peer = await ScriptedPeer.ConnectAsync(Rig.AddressOf(client), metainfo);
        ExtensionHandshake offered = ExtensionHandshake.Empty.UpdatedBy(await peer.ExpectAsync(Extension.Handshake));

        await peer.SendAsync(messages =>
        {
            messages.Extended(
                (byte)Extension.PeerExchange, PexMessage.Write([new PexEntry(new IPEndPoint(IPAddress.Loopback, Ports.Free()), 0)], []));
            messages.Write(MessageType.Interested);
        });
        await peer.ExpectAsync(MessageType.Unchoke);

        Assert.Equal((!isPrivate, learned), (offered.Ids.ContainsKey("ut_pex"), torrent.Status.KnownPeers));
    }

    [Fact]
    public async Task As_a_relay_it_introduces_two_peers_or_says_why_not()
    {
        Metainfo metainfo = await _rig.MakeAsync([1000]);
        TorrentClient relay = _rig.Client();
        await relay.AddAsync(metainfo, _rig.From(), Wait.Token);
        using ScriptedPeer asker = await ScriptedPeer.ConnectAsync(Rig.AddressOf(relay), metainfo);
        using ScriptedPeer target = await ScriptedPeer.ConnectAsync(Rig.AddressOf(relay), metainfo);
        await asker.OfferAsync([Extension.HolePunch]);
        await target.SendAsync(messages => messages.Write(MessageType.Interested));
        await target.ExpectAsync(MessageType.Unchoke);

        Assert.Equal(HolePunchError.NotConnected, (await AskAsync(new IPEndPoint(IPAddress.Loopback, 9))).Error);
        Assert.Equal(HolePunchError.NoSelf, (await AskAsync(asker.Address)).Error);
        Assert.Equal(HolePunchError.NoSupport, (await AskAsync(target.Address)).Error);

        await target.OfferAsync([Extension.HolePunch]);
        await Wait.UntilAsync(async () => await AskAsync(target.Address) == new HolePunchMessage(HolePunchType.Connect, target.Address));
        Assert.Equal(
            new HolePunchMessage(HolePunchType.Connect, asker.Address),
            HolePunchMessage.Read(await target.ExpectAsync(Extension.HolePunch)));

        async Task<HolePunchMessage> AskAsync(IPEndPoint whom)
        {
            await asker.SendAsync(messages =>
                messages.Extended((byte)Extension.HolePunch, new HolePunchMessage(HolePunchType.Rendezvous, whom).ToBytes()));
            return HolePunchMessage.Read(await asker.ExpectAsync(Extension.HolePunch));
        }
    }

    [Fact]
    public async Task It_asks_for_an_introduction_to_a_peer_that_it_cannot_reach()
    {
        Metainfo metainfo = await _rig.MakeAsync([1000]);
        TorrentClient client = _rig.Client();
        await client.AddAsync(metainfo, _rig.From(), Wait.Token);
        using ScriptedPeer relay = await ScriptedPeer.ConnectAsync(Rig.AddressOf(client), metainfo);
        var hidden = new IPEndPoint(IPAddress.Parse("127.0.0.9"), 9);

        await relay.OfferAsync([Extension.HolePunch]);
        await relay.SendAsync(messages =>
            messages.Extended((byte)Extension.PeerExchange, PexMessage.Write([new(hidden, PexTraits.HolePunch)], [])));

        Assert.Equal(
            new HolePunchMessage(HolePunchType.Rendezvous, hidden), HolePunchMessage.Read(await relay.ExpectAsync(Extension.HolePunch)));
    }

    [Fact]
    public async Task When_introduced_it_dials_over_uTP()
    {
        Metainfo metainfo = await _rig.MakeAsync([1000]);
        ClientOptions both = Rig.Plain with { Transports = TransportProtocols.Both };
        (_, IPEndPoint seeder) = await _rig.SeedAsync(metainfo, both);
        TorrentClient client = _rig.Client(both);
        Torrent torrent = await client.AddAsync(metainfo, _rig.From() with { OnDemand = true }, Wait.Token);
        using ScriptedPeer relay = await ScriptedPeer.ConnectAsync(Rig.AddressOf(client), metainfo);

        await relay.SendAsync(messages =>
            messages.Extended((byte)Extension.HolePunch, new HolePunchMessage(HolePunchType.Connect, seeder).ToBytes()));

        await Wait.UntilAsync(() => torrent.GetPeers().Any(peer => peer.Transport == PeerTransport.Utp && peer.EndPoint.Equals(seeder)));
    }

    [Fact]
    public async Task A_piece_that_a_peer_no_longer_has_is_not_waited_for()
    {
        Metainfo metainfo = await _rig.MakeAsync([1000]);
        TorrentClient client = _rig.Client();
        Torrent torrent = await client.AddAsync(metainfo, _rig.From(), Wait.Token);
        using ScriptedPeer peer = await ScriptedPeer.ConnectAsync(Rig.AddressOf(client), metainfo);
        await peer.OfferEverythingAsync();
        Block asked = await peer.ExpectBlockAsync(MessageType.Request);

        await peer.SendAsync(messages => messages.Extended((byte)Extension.DontHave, new byte[4]));

        Assert.Equal(asked, await peer.ExpectBlockAsync(MessageType.Cancel));
        Assert.Equal(0, torrent.GetPieces()[0].Availability);
    }

    [Fact]
    public async Task A_seed_says_that_it_only_uploads_and_hangs_up_on_another()
    {
        Metainfo metainfo = await _rig.MakeAsync([1000]);
        (_, IPEndPoint seeder) = await _rig.SeedAsync(metainfo);
        using ScriptedPeer peer = await ScriptedPeer.ConnectAsync(seeder, metainfo);
        Assert.True(ExtensionHandshake.Empty.UpdatedBy(await peer.ExpectAsync(Extension.Handshake)).IsUploadOnly);

        await peer.OfferAsync([], metadataSize: metainfo.InfoBytes.Length);
        await peer.SendAsync(messages => messages.Extended((byte)Extension.UploadOnly, [1]));

        await peer.ExpectHangUpAsync();
    }

    [Fact]
    public async Task Users_extensions_exchange_messages_by_name()
    {
        Metainfo metainfo = await _rig.MakeAsync([1000]);
        Greeter one = new("xy_hello", "one"), other = new("xy_hello", "other"), unshared = new("xy_unshared", "no one");
        (_, IPEndPoint seeder) = await _rig.SeedAsync(metainfo, Rig.Plain with { Extensions = [unshared, one] });

        await _rig.Client(Rig.Plain with { Extensions = [other] })
            .AddAsync(metainfo, _rig.From(seeder) with { OnDemand = true }, Wait.Token);

        Assert.Equal(["other, in set", "one, in set"], await Task.WhenAll(one.Heard.Task, other.Heard.Task).WaitAsync(Wait.Token));
        Assert.False(unshared.Heard.Task.IsCompleted);
        Assert.Throws<ArgumentException>(() => _rig.Client(Rig.Plain with { Extensions = [new Greeter("ut_pex", "")] }));
    }

    public ValueTask DisposeAsync() => _rig.DisposeAsync();

    private sealed record Greeter(string Name, string Sender) : IPeerExtension
    {
        public TaskCompletionSource<string> Heard { get; } = new();

        public async Task RunAsync(ExtensionChannel peer, CancellationToken cancellationToken)
        {
            peer.Send(Encoding.UTF8.GetBytes($"{Sender}, in {peer.Torrent.Name}"));
            Heard.SetResult(Encoding.UTF8.GetString((await peer.ReadAllAsync(cancellationToken).FirstAsync(cancellationToken)).Span));
        }
    }
}
