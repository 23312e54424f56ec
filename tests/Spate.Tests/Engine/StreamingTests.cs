using System.Net;
using Spate.Metadata;
using Spate.Wire;

namespace Spate.Tests.Engine;

public sealed class StreamingTests : IAsyncDisposable
{
    private readonly Rig _rig = new();

    [Theory]
    [InlineData(TorrentVersion.V1)]
    [InlineData(TorrentVersion.V2)]
    public async Task On_demand_only_what_is_read_is_fetched(TorrentVersion version)
    {
        byte[] data = TestData.Bytes(16 << 20, seed: 2);
        Metainfo metainfo = await _rig.MakeAsync([100_000, data.Length], version);
        (_, IPEndPoint seeder) = await _rig.SeedAsync(metainfo);
        Torrent torrent = await _rig.Client().AddAsync(metainfo, _rig.From(seeder) with { OnDemand = true }, Wait.Token);
        await torrent.WaitForCompletionAsync(Wait.Token);
        Assert.Equal((TorrentState.Idle, 0), (torrent.Status.State, torrent.Status.ReceivedBytes));

        await using Stream stream = torrent.Files[1].OpenRead();
        foreach (int position in new[] { 12_000_001, 77, data.Length - 5000 })
        {
            stream.Seek(position, SeekOrigin.Begin);
            Assert.Equal(data[position..(position + 5000)], await ReadAsync(stream, 5000));
        }

        Assert.Equal(0, await stream.ReadAsync(new byte[10], Wait.Token));
        Assert.InRange(torrent.Status.ReceivedBytes, 1, 2 << 20);
        Assert.False(File.Exists(torrent.Files[0].Location));
    }

    [Fact]
    public async Task Many_readers_run_at_once()
    {
        Metainfo metainfo = await _rig.MakeAsync([.. Enumerable.Repeat(400_000, 12)]);
        (_, IPEndPoint seeder) = await _rig.SeedAsync(metainfo);
        Torrent torrent = await _rig.Client().AddAsync(metainfo, _rig.From(seeder) with { OnDemand = true }, Wait.Token);

        byte[][] files = await Task.WhenAll(torrent.Files.Concat(torrent.Files).Select(file => file.ReadAllBytesAsync(Wait.Token)));

        Assert.All(files, (bytes, i) => Assert.True(bytes.AsSpan().SequenceEqual(TestData.Bytes(400_000, (i % 12) + 1))));
        Assert.Equal(0, torrent.Status.Readers);
    }

    [Fact]
    public async Task A_seek_cancels_what_was_asked_before_and_starts_at_its_own_block()
    {
        (Torrent torrent, ScriptedPeer peer) = await WithScriptedSeedAsync(TorrentVersion.V1);
        using (peer)
        {
            await using Stream stream = torrent.Files[0].OpenRead();
            using var cancellation = new CancellationTokenSource();
            Task<int> abandoned = stream.ReadAsync(new byte[10], cancellation.Token).AsTask();
            Assert.Equal(new Block(0, 0, Block.Size), await peer.ExpectBlockAsync(MessageType.Request));

            await cancellation.CancelAsync();
            await Assert.ThrowsAnyAsync<OperationCanceledException>(() => abandoned);
            Assert.Equal(new Block(0, 0, Block.Size), await peer.ExpectBlockAsync(MessageType.Cancel));
            Assert.Equal(0, torrent.GetPeers()[0].PendingRequests);

            stream.Position = (3 << 20) + 40_000;
            Task<int> waiting = stream.ReadAsync(new byte[10], Wait.Token).AsTask();
            Assert.Equal(new Block(12, 2 * Block.Size, Block.Size), await peer.ExpectBlockAsync(MessageType.Request));
            await stream.DisposeAsync();
            await Assert.ThrowsAsync<ObjectDisposedException>(() => waiting);
        }
    }

    [Fact]
    public async Task With_v2_a_block_is_read_once_its_leaf_holds_and_a_false_block_never()
    {
        byte[] data = TestData.Bytes(4 << 20);
        (Torrent torrent, ScriptedPeer peer) = await WithScriptedSeedAsync(TorrentVersion.V2);
        using (peer)
        {
            await using Stream stream = torrent.Files[0].OpenRead();
            byte[] buffer = new byte[100_000];
            Task<int> read = stream.ReadAsync(buffer, Wait.Token).AsTask();
            HashQuery query = new Message(MessageType.HashRequest, await peer.ExpectAsync(MessageType.HashRequest)).ReadHashQuery(out _);
            byte[] leaves = [.. data[..(256 << 10)].Chunk(Block.Size).SelectMany(System.Security.Cryptography.SHA256.HashData)];

            await peer.SendBlockAsync(new Block(0, Block.Size, Block.Size), new byte[Block.Size]);
            await peer.SendBlockAsync(new Block(0, 0, Block.Size), data.AsSpan(0, Block.Size));
            await peer.SendAsync(messages => messages.Write(MessageType.Hashes, query, leaves));

            Assert.Equal(Block.Size, await read);
            Assert.Equal(data[..Block.Size], buffer[..Block.Size]);
            Assert.Equal(0, torrent.Status.VerifiedBytes);
            Assert.False(stream.ReadAsync(buffer, Wait.Token).AsTask().IsCompleted);
        }
    }

    [Fact]
    public async Task A_peer_that_sits_on_urgent_blocks_does_not_stall_the_reader()
    {
        (Torrent torrent, ScriptedPeer slow) = await WithScriptedSeedAsync(TorrentVersion.V1);
        using (slow)
        {
            Task<byte[]> read = torrent.Files[0].ReadAllBytesAsync(Wait.Token);
            await slow.ExpectBlockAsync(MessageType.Request);

            torrent.AddPeer((await _rig.SeedAsync(torrent.Metainfo)).Address);

            Assert.Equal(0, (await slow.ExpectBlockAsync(MessageType.Cancel)).Piece);
            Assert.DoesNotContain(torrent.GetPeers(), peer => peer.IsSnubbed);
            Assert.True((await read).AsSpan().SequenceEqual(TestData.Bytes(4 << 20)));
        }
    }

    [Theory]
    [InlineData(TorrentVersion.V1, 64 << 10)]
    [InlineData(TorrentVersion.Hybrid, 512 << 10)]
    public async Task A_bounded_cache_plays_a_larger_file_and_keeps_nothing(TorrentVersion version, int pieceLength)
    {
        const int cache = 1 << 20;
        byte[] data = TestData.Bytes(6_000_000);
        Metainfo metainfo = await _rig.MakeAsync([data.Length], version, pieceLength);
        (_, IPEndPoint seeder) = await _rig.SeedAsync(metainfo);
        TorrentClient client = _rig.Client();
        Torrent torrent = await client.AddAsync(metainfo, _rig.From(seeder) with { CacheSize = cache }, Wait.Token);
        using ScriptedPeer watcher = await ScriptedPeer.ConnectAsync(Rig.AddressOf(client), metainfo);
        await watcher.OfferAsync([Extension.DontHave]);

        await using Stream stream = torrent.Files[0].OpenRead();
        for (int pass = 0; pass < 2; pass++)
        {
            for (stream.Position = 0; stream.Position < data.Length;)
            {
                Assert.True(data.AsSpan((int)stream.Position, 100_000).ToArray().AsEnumerable()
                    .SequenceEqual(await ReadAsync(stream, 100_000)));
                Assert.InRange(torrent.GetPieces().Count(piece => piece.State != PieceState.Missing), 0, cache / pieceLength);
            }
        }

        Assert.Equal(4, (await watcher.ExpectAsync(Extension.DontHave)).Length);
        Assert.False(Directory.Exists(_rig.Out));
    }

    [Fact]
    public async Task A_waiting_reader_is_told_when_its_torrent_is_removed()
    {
        TorrentClient client = _rig.Client();
        Torrent torrent = await client.AddAsync(await _rig.MakeAsync([50_000]), _rig.From(), Wait.Token);
        Task<byte[]> read = torrent.Files[0].ReadAllBytesAsync(Wait.Token);

        await client.RemoveAsync(torrent, cancellationToken: Wait.Token);

        Assert.Contains("no longer", (await Assert.ThrowsAsync<IOException>(() => read)).Message);
        Assert.Empty(client.Torrents);
    }

    public ValueTask DisposeAsync() => _rig.DisposeAsync();

    private static async Task<byte[]> ReadAsync(Stream stream, int count)
    {
        byte[] bytes = new byte[count];
        await stream.ReadExactlyAsync(bytes, Wait.Token);
        return bytes;
    }

    private async Task<(Torrent, ScriptedPeer)> WithScriptedSeedAsync(TorrentVersion version)
    {
        Metainfo metainfo = await _rig.MakeAsync([4 << 20], version, pieceLength: 256 << 10);
        TorrentClient client = _rig.Client();
        Torrent torrent = await client.AddAsync(metainfo, _rig.From() with { OnDemand = true }, Wait.Token);
        ScriptedPeer peer = await ScriptedPeer.ConnectAsync(Rig.AddressOf(client), metainfo);
        await peer.OfferEverythingAsync();
        return (torrent, peer);
    }
}
