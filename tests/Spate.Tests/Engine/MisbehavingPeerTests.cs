using System.Net;
using Spate.Metadata;
using Spate.Wire;

namespace Spate.Tests.Engine;

public sealed class MisbehavingPeerTests : IAsyncDisposable
{
    private readonly Rig _rig = new();

    public static TheoryData<string> Malformed =>
    [
        "7fffffff", // a message of 2 GiB
        "000000020400", // a short have
        "00000005047fffffff", // a piece that does not exist
        "0000000504ffffffff",
        "00000009050000000000000000", // a bitfield of the wrong size
        "0000000d06000000000000000000100000", // a request for 1 MiB
        "0000000d0600000000ffffffff00004000",
        "0000000d06000000000000800000004000", // past the piece's end
        "00000003070000", // a piece without a header
        "0000000114", // an extension message without an id
        "0000000414006c65", // a list for a handshake
        "000000051400643131",
        "0000000414016465", // metadata without a type
        "00000003140400", // a short hole punch
        "0000000314050f", // a short don't-have
        "000000021500", // a short hash request
    ];

    [Theory]
    [MemberData(nameof(Malformed))]
    public async Task A_malformed_message_costs_its_sender_the_connection_and_nothing_more(string hex)
    {
        Metainfo metainfo = await _rig.MakeAsync([100_000]);
        (Torrent seed, IPEndPoint seeder) = await _rig.SeedAsync(metainfo);
        using ScriptedPeer bystander = await ScriptedPeer.ConnectAsync(seeder, metainfo);
        using ScriptedPeer peer = await ScriptedPeer.ConnectAsync(seeder, metainfo);

        await peer.SendAsync(Convert.FromHexString(hex));
        await peer.ExpectHangUpAsync();

        await bystander.SendAsync(messages =>
        {
            messages.Write(MessageType.Interested);
            messages.Write(MessageType.Request, new Block(0, 0, 100));
        });
        Assert.Equal(TestData.Bytes(100_000)[..100], (await bystander.ExpectAsync(MessageType.Piece))[8..]);
        Assert.Equal(TorrentState.Seeding, seed.Status.State);
    }

    [Fact]
    public async Task The_sole_sender_of_a_bad_piece_is_banned_by_address()
    {
        Metainfo metainfo = await _rig.MakeAsync([16384], pieceLength: 16384);
        TorrentClient client = _rig.Client();
        Torrent torrent = await client.AddAsync(metainfo, _rig.From(), Wait.Token);
        IAsyncEnumerable<TorrentEvent> events = torrent.WatchAsync(Wait.Token);
        using ScriptedPeer liar = await ScriptedPeer.ConnectAsync(Rig.AddressOf(client), metainfo);

        await liar.OfferEverythingAsync();
        await liar.SendBlockAsync(await liar.ExpectBlockAsync(MessageType.Request), new byte[16384]);

        await liar.ExpectHangUpAsync();
        Assert.Contains($"Banned {liar.Address}", (await Rig.NextAsync<WarningEvent>(events)).Message);
        Assert.Equal((0, 16384), (torrent.Status.VerifiedBytes, torrent.Status.WastedBytes));
        Assert.False(File.Exists(torrent.Files[0].Location));
    }

    [Theory]
    [InlineData(64 << 20)]
    [InlineData(1 << 20)] // the piece goes through storage
    public async Task Of_two_senders_of_a_bad_piece_only_the_liar_is_banned(long memory)
    {
        const int size = 512 << 10;
        Metainfo metainfo = await _rig.MakeAsync([size], pieceLength: size);
        (_, IPEndPoint honest) = await _rig.SeedAsync(metainfo);
        TorrentClient client = _rig.Client(Rig.Plain with { MemoryBudget = memory });
        Torrent torrent = await client.AddAsync(metainfo, _rig.From(), Wait.Token);
        IAsyncEnumerable<TorrentEvent> events = torrent.WatchAsync(Wait.Token);
        using ScriptedPeer liar = await ScriptedPeer.ConnectAsync(Rig.AddressOf(client), metainfo);
        await liar.OfferEverythingAsync();
        await liar.SendBlockAsync(await liar.ExpectBlockAsync(MessageType.Request), new byte[Block.Size]);
        await liar.SendAsync(messages => messages.Write(MessageType.Choke));
        await Wait.UntilAsync(() => torrent.GetPeers() is [{ IsChokingUs: true, ReceivedBytes: Block.Size }]);

        torrent.AddPeer(honest);
        await torrent.WaitForCompletionAsync(Wait.Token);

        _rig.AssertDownloaded();
        List<TorrentEvent> seen = await events.TakeWhile(change => change is not TorrentCompletedEvent).ToListAsync(Wait.Token);
        Assert.Contains($"Banned {liar.Address}", Assert.Single(seen.OfType<WarningEvent>()).Message);
        Assert.Equal(size, torrent.Status.WastedBytes);
    }

    [Fact]
    public async Task A_peer_that_never_answers_does_not_hold_up_the_end()
    {
        Metainfo metainfo = await _rig.MakeAsync([32 * Block.Size]); // no short last block, which the picker might draw first
        (_, IPEndPoint honest) = await _rig.SeedAsync(metainfo);
        var frozen = new Microsoft.Extensions.Time.Testing.FakeTimeProvider();
        TorrentClient client = _rig.Client(Rig.Plain with { TimeProvider = frozen });
        Torrent torrent = await client.AddAsync(metainfo, _rig.From(), Wait.Token);
        using ScriptedPeer mute = await ScriptedPeer.ConnectAsync(Rig.AddressOf(client), metainfo);
        await mute.OfferEverythingAsync();
        Block asked = await mute.ExpectBlockAsync(MessageType.Request);

        torrent.AddPeer(honest);
        await torrent.WaitForCompletionAsync(Wait.Token);

        _rig.AssertDownloaded();
        Assert.Equal(Block.Size, asked.Length);
    }

    [Fact]
    public async Task A_silent_peer_is_snubbed_and_in_the_end_dropped()
    {
        Metainfo metainfo = await _rig.MakeAsync([500_000]);
        var time = new Microsoft.Extensions.Time.Testing.FakeTimeProvider();
        TorrentClient client = _rig.Client(Rig.Plain with { TimeProvider = time });
        Torrent torrent = await client.AddAsync(metainfo, _rig.From(), Wait.Token);
        using ScriptedPeer mute = await ScriptedPeer.ConnectAsync(Rig.AddressOf(client), metainfo);
        await mute.OfferEverythingAsync();
        Block asked = await mute.ExpectBlockAsync(MessageType.Request);

        time.Advance(TimeSpan.FromSeconds(23));
        Assert.Equal(asked, await mute.ExpectBlockAsync(MessageType.Cancel));
        time.Advance(TimeSpan.FromSeconds(2));
        await mute.ExpectBlockAsync(MessageType.Request);
        Assert.True(torrent.GetPeers() is [{ IsSnubbed: true, PendingRequests: 1 }]);

        time.Advance(TimeSpan.FromMinutes(3));
        await mute.ExpectHangUpAsync();
    }

    [Fact]
    public async Task False_metadata_gets_its_sender_banned_and_the_true_one_still_comes()
    {
        Metainfo metainfo = await _rig.MakeAsync([50_000]);
        (_, IPEndPoint honest) = await _rig.SeedAsync(metainfo);
        TorrentClient client = _rig.Client();
        Torrent torrent = await client.AddAsync(metainfo.ToMagnetLink(), _rig.From(), Wait.Token);
        using ScriptedPeer liar = await ScriptedPeer.ConnectAsync(Rig.AddressOf(client), metainfo);

        await liar.OfferAsync([Extension.Metadata], metadataSize: 100);
        await liar.ExpectAsync(Extension.Metadata);
        await liar.SendAsync(messages =>
            messages.Extended(1, new MetadataMessage(MetadataMessageType.Data, 0, 100).ToBytes(), new byte[100]));
        await liar.ExpectHangUpAsync();
        Assert.Null(torrent.Metainfo);

        torrent.AddPeer(honest);
        await torrent.WaitForCompletionAsync(Wait.Token);
        _rig.AssertDownloaded();
    }

    [Fact]
    public async Task Requests_while_choked_or_for_missing_pieces_are_rejected()
    {
        Metainfo metainfo = await _rig.MakeAsync([32768, 32768]);
        File.Delete(_rig.Folder["source/set/0001.bin"]);
        (_, IPEndPoint seeder) = await _rig.SeedAsync(metainfo);
        using ScriptedPeer peer = await ScriptedPeer.ConnectAsync(seeder, metainfo);
        Assert.Equal([0x80], await peer.ExpectAsync(MessageType.Bitfield));

        await peer.SendAsync(messages =>
        {
            messages.Write(MessageType.Request, new Block(0, 0, 10));
            messages.Write(MessageType.Interested);
            messages.Write(MessageType.Request, new Block(1, 0, 10));
        });

        Assert.Equal(0, (await peer.ExpectBlockAsync(MessageType.Reject)).Piece);
        Assert.Equal(1, (await peer.ExpectBlockAsync(MessageType.Reject)).Piece);
    }

    public ValueTask DisposeAsync() => _rig.DisposeAsync();
}
