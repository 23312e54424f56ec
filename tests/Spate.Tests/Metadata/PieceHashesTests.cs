using System.Buffers;
using CsCheck;
using Spate.Metadata;

namespace Spate.Tests.Metadata;

public class PieceHashesTests
{
    private const int Block = Merkle.BlockSize;

    [Theory]
    [InlineData(2)]
    [InlineData(5)]
    [InlineData(513)]
    public void A_missing_layer_is_taken_from_a_peer_only_with_a_sound_proof(int pieces)
    {
        Metainfo seed = MadeTorrent.Of(TorrentVersion.V2, Block, [1], TestData.Bytes((pieces * Block) - 1));
        Metainfo fresh = Metainfo.FromInfo(seed.InfoBytes, null);
        Assert.Equal((true, false), (fresh.PieceHashes.CanVerify(0), fresh.PieceHashes.CanVerify(1)));

        foreach (HashRange range in fresh.PieceHashes.MissingLayers().ToArray())
        {
            var answer = new ArrayBufferWriter<byte>();
            Assert.True(seed.PieceHashes.TryGet(range, answer));
            byte[] forged = answer.WrittenSpan.ToArray();
            forged[0] ^= 1;
            Assert.False(fresh.PieceHashes.TryAdd(range, forged));
            Assert.True(fresh.PieceHashes.TryAdd(range, answer.WrittenSpan));
        }

        Assert.Equal(seed.ToBytes(), fresh.ToBytes());
    }

    [Fact]
    public void Any_request_is_refused_or_answered_with_the_trees_own_nodes()
    {
        byte[] data = TestData.Bytes((21 * Block) + 5);
        List<byte[][]> tree = MadeTorrent.TreeOf(data);
        PieceHashes hashes = MadeTorrent.Of(TorrentVersion.V2, 4 * Block, data).PieceHashes;
        int answered = 0;
        Gen.Select(Gen.Int[-1, 6], Gen.Int[-1, 9], Gen.OneOf(0, 1, 2, 3, 4, 8, 32, 64, 1 << 30), Gen.Int[-1, 6]).Sample(
            (layer, run, length, proofs) =>
            {
                var range = new HashRange(0, layer, unchecked(run * length), length, proofs);
                (int first, int count) = hashes.PiecesUnder(range);
                var answer = new ArrayBufferWriter<byte>();
                if (hashes.TryGet(range, answer, tree[0].Skip(4 * first).Take(4 * count).SelectMany(hash => hash).ToArray()))
                {
                    IEnumerable<byte[]> uncles = Enumerable.Range(int.Log2(length), range.UncleCount)
                        .Select(up => tree[layer + up][(range.Index >> up) ^ 1]);
                    Assert.Equal(
                        tree[layer].Skip(range.Index).Take(length).Concat(uncles).SelectMany(hash => hash), answer.WrittenSpan.ToArray());
                    answered++;
                }
            },
            iter: 5000,
            threads: 1);
        Assert.True(answered > 50);
    }

    [Fact]
    public void Identical_files_share_a_layer()
    {
        byte[] data = TestData.Bytes(3 * Block);
        Metainfo torrent = Metainfo.Parse(MadeTorrent.Of(TorrentVersion.Hybrid, Block, data, [1], data).ToBytes());

        Assert.True(torrent.PieceHashes.HasLayer(2));
        Assert.Equal((0, 1, -1),
            (torrent.IndexOfRoot(torrent.RootOf(2).Span), torrent.IndexOfRoot(torrent.RootOf(1).Span), torrent.IndexOfRoot(new byte[32])));
    }

    [Fact]
    public void A_damaged_layer_is_refused()
    {
        byte[] bytes = MadeTorrent.Of(TorrentVersion.V2, Block, TestData.Bytes(3 * Block)).ToBytes();
        bytes[^5] ^= 1;
        Assert.Contains("piece layer", Assert.Throws<InvalidTorrentException>(() => Metainfo.Parse(bytes)).Message);
    }

    [Fact]
    public void The_pieces_slices_cover_every_file_once_and_in_order() =>
        Gen.Select(Gen.Enum<TorrentVersion>(), Gen.OneOf(0, 1, Block - 1, Block, Block + 1, 3 * Block).Array[0, 6]).Sample(
            (version, lengths) =>
            {
                PieceLayout layout = MadeTorrent.Of(version, Block, [.. lengths.Select(length => new byte[length]), [1], []]).Layout;
                long[] covered = new long[layout.FileCount];
                for (int piece = 0; piece < layout.PieceCount; piece++)
                {
                    foreach (FileSlice slice in layout.Slices(layout.OffsetOf(piece), layout.SizeOf(piece)))
                    {
                        Assert.True(!slice.IsPadding || version == TorrentVersion.Hybrid);
                        if (!slice.IsPadding)
                        {
                            (int first, int count) = layout.PiecesOf(slice.File);
                            Assert.InRange(piece, first, first + count - 1);
                            Assert.Equal(covered[slice.File], slice.FileOffset);
                            covered[slice.File] += slice.Length;
                        }
                    }
                }

                Assert.Equal([.. lengths.Select(length => (long)length), 1, 0], covered);
            },
            threads: 1);
}
