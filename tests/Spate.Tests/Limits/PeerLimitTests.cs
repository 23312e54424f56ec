using System.Net;
using Spate.Metadata;
using Spate.Tests.Engine;
using Spate.Wire;
using static Spate.Testing.Bulk;

namespace Spate.Tests.Limits;

[Limit]
public sealed class PeerLimitTests : IAsyncDisposable
{
    private static readonly Dictionary<string, Action<MessageWriter>> Offences = new()
    {
        ["a long message"] = messages => messages.Extended(9, new byte[MiB - 1]),
        ["a long request"] = messages => messages.Write(MessageType.Request, new Block(0, 0, (128 << 10) + 1)),
        ["a deep handshake"] = messages => messages.Extended(0, Filling(MiB - 2, "d1:m", "l").ToBytes()),
        ["17 lists of pieces"] = messages => Repeat(17, () => messages.Write(MessageType.HaveNone)),
    };

    private readonly Rig _rig = new();

    public static TheoryData<string> OffenceNames => [.. Offences.Keys];

    [Theory]
    [MemberData(nameof(OffenceNames))]
    public async Task Hangs_up_on(string offence)
    {
        using ScriptedPeer peer = await MeetSeedAsync();

        // It may hang up before all is sent.
        Assert.True(await Record.ExceptionAsync(() => peer.SendAsync(Offences[offence])) is null or IOException);
        await peer.ExpectHangUpAsync();
    }

    [Fact]
    public async Task Takes_what_is_just_within_those_limits()
    {
        using ScriptedPeer peer = await MeetSeedAsync();
        await peer.SendAsync(messages =>
        {
            messages.Extended(9, new byte[MiB - 2]);
            Repeat(16, () => messages.Write(MessageType.HaveNone));
            messages.Write(MessageType.Interested);
            messages.Write(MessageType.Request, new Block(0, 0, 128 << 10));
        });
        Assert.Equal(8 + (128 << 10), (await peer.ExpectAsync(MessageType.Piece)).Length);
    }

    [Fact]
    public async Task Hangs_up_on_a_peer_that_asks_without_end_and_never_reads()
    {
        using ScriptedPeer peer = await MeetSeedAsync();
        await peer.SendAsync(messages => messages.Write(MessageType.Interested));
        await Assert.ThrowsAsync<IOException>(async () =>
        {
            for (int round = 0; round < 10_000; round++)
            {
                await peer.SendAsync(messages => Repeat(4000, () => messages.Write(MessageType.Request, new Block(0, 0, Block.Size))));
            }
        });
    }

    [Fact]
    public async Task Does_not_fetch_metadata_past_the_size_of_a_torrent()
    {
        TorrentClient client = _rig.Client();
        Torrent torrent = await client.AddAsync(new string('a', 40), _rig.From(), Wait.Token);
        IAsyncEnumerable<TorrentEvent> events = torrent.WatchAsync(Wait.Token);
        using ScriptedPeer peer = await ScriptedPeer.ConnectAsync(Rig.AddressOf(client), torrent.Hashes.Primary);
        await peer.OfferAsync([Extension.Metadata], metadataSize: (64 * MiB) + 1);
        Assert.Contains("the limit is 67108864", (await Rig.NextAsync<WarningEvent>(events)).Message);
    }

    [Fact]
    public void Takes_200_peers_from_an_exchange() =>
        Assert.Equal(200, PexMessage.ReadAdded(new Bulk("d5:added1020000:", "\u007f\0\0\u0001ab", 170_000, "e").ToBytes()).Count);

    public ValueTask DisposeAsync() => _rig.DisposeAsync();

    private static void Repeat(int count, Action write)
    {
        for (int i = 0; i < count; i++)
        {
            write();
        }
    }

    private async Task<ScriptedPeer> MeetSeedAsync()
    {
        Metainfo metainfo = await _rig.MakeAsync([256 << 10], pieceLength: 256 << 10);
        (_, IPEndPoint seed) = await _rig.SeedAsync(metainfo);
        LimitAttribute.RestartClock();
        return await ScriptedPeer.ConnectAsync(seed, metainfo);
    }
}
