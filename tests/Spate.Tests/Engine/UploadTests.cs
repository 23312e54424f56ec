using System.Net;
using Spate.Metadata;
using Spate.Transports;
using Spate.Wire;

namespace Spate.Tests.Engine;

public sealed class UploadTests : IAsyncDisposable
{
    private readonly Rig _rig = new();

    [Theory]
    [InlineData(TorrentVersion.V1, EncryptionMode.Off)]
    [InlineData(TorrentVersion.Hybrid, EncryptionMode.Prefer)]
    public async Task Blocks_come_whole_across_files_and_padding_to_a_peer_that_lets_its_socket_fill(
        TorrentVersion version, EncryptionMode encryption)
    {
        const int PieceLength = 1 << 18;
        int[] sizes = [3_000_001, 7, 20_000, 3_000_000];
        Metainfo metainfo = await _rig.MakeAsync(sizes, version, PieceLength);
        byte[] space = new byte[metainfo.PieceCount * PieceLength];
        for (int file = 0; file < sizes.Length; file++)
        {
            TestData.Bytes(sizes[file], seed: file + 1).CopyTo(space, metainfo.Layout.ExtentOf(file).Offset);
        }

        (Torrent seed, IPEndPoint seeder) = await _rig.SeedAsync(metainfo, Rig.Plain with { Encryption = encryption });
        using ScriptedPeer peer = await ScriptedPeer.ConnectAsync(seeder, metainfo);
        await peer.SendAsync(messages => messages.Write(MessageType.Interested));
        await peer.ExpectAsync(MessageType.Unchoke);

        // Far more than the two sockets hold, in runs and out of step with the blocks of 16 KiB.
        Block[] once =
        [
            .. from piece in Enumerable.Range(0, metainfo.PieceCount - 1)
               from part in Enumerable.Range(0, 13)
               select new Block(piece, part * 20_000, 20_000),
        ];
        Block[] asked = [.. once, .. once.Reverse(), .. once, .. once];
        await peer.SendAsync(messages => Array.ForEach(asked, block => messages.Write(MessageType.Request, block)));
        long sent = 0;
        await Wait.UntilAsync(() => sent == (sent = seed.Status.UploadedBytes) && sent > 0);

        foreach (Block block in asked)
        {
            byte[] payload = await peer.ExpectAsync(MessageType.Piece);
            Assert.Equal(block, new Message(MessageType.Piece, payload).ReadPiece(out ReadOnlySpan<byte> data));
            Assert.True(data.SequenceEqual(space.AsSpan((block.Piece * PieceLength) + block.Offset, block.Length)), $"{block} differs.");
        }
    }

    [Fact]
    public async Task A_file_that_is_cut_short_under_a_seed_fails_it_by_name_and_no_part_of_a_block_passes_for_the_whole()
    {
        Metainfo metainfo = await _rig.MakeAsync([100_000]);
        (Torrent seed, IPEndPoint seeder) = await _rig.SeedAsync(metainfo);
        using ScriptedPeer peer = await ScriptedPeer.ConnectAsync(seeder, metainfo);
        using (var file = new FileStream(seed.Files[0].Location, FileMode.Open, FileAccess.Write, FileShare.ReadWrite))
        {
            file.SetLength(5000);
        }

        await peer.SendAsync(messages =>
        {
            messages.Write(MessageType.Interested);
            messages.Write(MessageType.Request, new Block(0, 0, Block.Size));
        });

        await Assert.ThrowsAnyAsync<IOException>(() => peer.ExpectAsync(MessageType.Piece));
        await Wait.UntilAsync(() => seed.Status.State == TorrentState.Failed);
        Assert.Contains("0000.bin", seed.Status.Error.Message);
    }

    public ValueTask DisposeAsync() => _rig.DisposeAsync();
}
