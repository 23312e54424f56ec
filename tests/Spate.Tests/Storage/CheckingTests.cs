using System.Collections;
using System.Security.Cryptography;
using CsCheck;
using Spate.Metadata;
using Spate.Storage;

namespace Spate.Tests.Storage;

public class CheckingTests
{
    public static TheoryData<TorrentVersion> Versions => [.. Enum.GetValues<TorrentVersion>()];

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Theory]
    [MemberData(nameof(Versions))]
    public async Task Every_way_of_checking_finds_exactly_the_piece_that_is_wrong(TorrentVersion version)
    {
        Gen<int> lengths = Gen.OneOf(Gen.Int[0, 100], Gen.Int[1, 5].Select(n => n * 16384), Gen.Int[1, 400_000]);
        Gen<int[]> files = lengths.Array[2, 6].Where(each => each.Sum() > 0);
        await Gen.Select(Gen.Int[14, 18], files, Gen.Int.NonNegative).SampleAsync(async (power, sizes, seed) =>
        {
            using Sample sample = await Sample.CreateAsync(version, 1 << power, [.. sizes.Select((size, i) => ($"f{i}", size))]);
            int bad = seed % sample.Torrent.PieceCount;
            sample.Space[sample.Torrent.Layout.OffsetOf(bad) + (seed % sample.Torrent.Layout.DataSizeOf(bad))] ^= 1;
            bool[] expected = Array.ConvertAll(sample.AllPieces(), piece => piece != bad), good = new bool[expected.Length];
            await using PieceStore store = sample.Open(storage: new MemoryStorage());
            await sample.WriteAsync(store);
            PieceData[] pieces = [.. sample.AllPieces().Select(piece => new PieceData(piece, sample.PieceBytes(piece)))];

            PieceVerifier.Verify(sample.Torrent, pieces, good);

            Assert.Equal(expected, good);
            Assert.Equal(sample.AllPieces().Except([bad]), await sample.CheckAsync(store));
            Assert.False(await PieceVerifier.VerifyStoredAsync(sample.Torrent, store, bad, Token));
            Assert.Equal(expected[^1], await PieceVerifier.VerifyStoredAsync(sample.Torrent, store, expected.Length - 1, Token));
        }, iter: 12, threads: 1);
    }

    [Fact]
    public async Task Slow_storage_is_read_in_larger_chunks_with_the_same_result()
    {
        using Sample sample = await Sample.CreateAsync(TorrentVersion.Hybrid, 256 * 1024, ("a", 4_000_000));
        List<int> reads = [];
        List<int> good = [];
        using var hasher = new BatchHasher(sample.Torrent.Layout, v1: true, v2: true, async (offset, buffer, token) =>
        {
            reads.Add(buffer.Length);
            await Task.Delay(3 + (buffer.Length / 100_000), token);
            sample.Space.AsMemory((int)offset, buffer.Length).CopyTo(buffer);
            return true;
        });
        int[][] batches = [.. sample.AllPieces()[..^1].Chunk(PieceVerifier.BatchSize(sample.Torrent))];

        foreach (int[] batch in batches.Concat(batches))
        {
            await hasher.HashAsync(
                batch, (piece, v1, v2) => good.Add(PieceVerifier.Matches(sample.Torrent.PieceHashes, piece, v1, v2) ? piece : -1), Token);
        }

        Assert.Equal(batches.Concat(batches).SelectMany(batch => batch), good);
        Assert.True(reads[^1] >= sample.Torrent.PieceLength);
    }

    [Fact]
    public async Task Verifying_allocates_nothing()
    {
        using Sample sample = await Sample.CreateAsync(TorrentVersion.Hybrid);
        PieceData[] pieces = [.. sample.AllPieces().Select(piece => new PieceData(piece, sample.PieceBytes(piece)))];
        bool[] good = new bool[pieces.Length];

        long least = Enumerable.Range(0, 3).Min(_ =>
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            PieceVerifier.Verify(sample.Torrent, pieces, good);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        });

        Assert.Equal(0, least);
        Assert.DoesNotContain(false, good);
    }

    [Fact]
    public async Task Leaf_hashes_cover_a_pieces_data_and_not_its_padding()
    {
        using Sample sample = await Sample.CreateAsync(TorrentVersion.Hybrid, 512 * 1024, ("a", 300_000), ("b", 1));
        await using PieceStore store = sample.Open(sample.Source);

        byte[] leaves = await PieceVerifier.LeafHashesAsync(sample.Torrent, store, 0, Token);

        Assert.Equal(sample.Space[..300_000].Chunk(16384).SelectMany(SHA256.HashData), leaves);
    }

    [Theory]
    [InlineData(TorrentVersion.V2)]
    [InlineData(TorrentVersion.Hybrid)]
    public async Task Whole_files_give_a_magnet_its_missing_piece_layers(TorrentVersion version)
    {
        using Sample sample = await Sample.CreateAsync(version);
        sample.Torrent = Metainfo.FromInfo(sample.Torrent.InfoBytes, null);
        Sample.Overwrite(sample.Temp["source/t/b/b"], 0, [1, 2, 3]);
        await using PieceStore store = sample.Open(sample.Source);

        List<int> good = await sample.CheckAsync(store);

        Assert.Equal(sample.AllPieces().Except(version == TorrentVersion.V2 ? sample.PiecesOf(1) : sample.PiecesOf(1)[..1]), good);
        Assert.Equal([true, false, true], Enumerable.Range(0, 3).Select(sample.Torrent.PieceHashes.HasLayer));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_file_that_another_torrent_holds_is_copied_and_only_its_good_pieces_count(bool damaged)
    {
        using Sample donor = await Sample.CreateAsync(TorrentVersion.Hybrid);
        using Sample sample = await Sample.CreateAsync(TorrentVersion.V2, 2 * Sample.Piece, ("other", 5), ("same", 150_001));
        await using PieceStore donorStore = donor.Open(donor.Source), store = sample.Open();
        await sample.WriteAsync(store, 1);
        Sample.Overwrite(donorStore.LocationOf(1), 0, new byte[damaged ? 70_000 : 0]);
        var have = new BitArray(sample.Torrent.PieceCount) { [1] = true };

        BitArray gained = await FileReuse.CopyAsync(sample.Torrent, store, 1, have, donor.Torrent, donorStore, Token);

        Assert.Equal(damaged ? [3] : [2, 3], Sample.Indexes(gained));
        Assert.Equal([1, .. Sample.Indexes(gained)], await sample.CheckAsync(store));
        Assert.False((await FileReuse.CopyAsync(sample.Torrent, store, 0, have, donor.Torrent, donorStore, Token)).HasAnySet());
    }

    [Fact]
    public async Task Only_the_pieces_asked_for_are_reported_and_progress_ends_at_one()
    {
        using Sample sample = await Sample.CreateAsync();
        await using PieceStore store = sample.Open(sample.Source);
        var progress = new Reports();
        var only = new BitArray(sample.Torrent.PieceCount) { [1] = true, [9] = true };

        Assert.Equal([1, 9], Sample.Indexes(await PieceChecker.CheckAsync(sample.Torrent, store, only, progress, Token)));
        Assert.Equal(1, progress[^1]);
        await Assert.ThrowsAnyAsync<OperationCanceledException>(
            () => PieceChecker.CheckAsync(sample.Torrent, store, null, null, new CancellationToken(canceled: true)));
    }

    [Fact]
    public async Task A_terabyte_of_holes_in_pieces_of_256_MiB_is_checked_without_reading_it()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Holes are found on Linux only.");
        using var sample = new Sample { Torrent = Sample.Zeros(256 << 20, 4096) };
        using (FileStream file = File.Create(sample.Temp["zeros"]))
        {
            file.SetLength(sample.Torrent.Length);
        }

        Sample.Overwrite(sample.Temp["zeros"], (77L * sample.Torrent.PieceLength) + 5, [1]);
        await using PieceStore store = sample.Open(sample.Temp.Root);

        BitArray good = await PieceChecker.CheckAsync(sample.Torrent, store, null, null, Wait.Token);

        Assert.Equal([77], Sample.Indexes(good.Not()));
    }

    [Fact]
    public async Task A_piece_of_256_MiB_is_never_held_whole()
    {
        Metainfo torrent = new MetainfoWriter("t", TorrentVersion.V1, 256 << 20).Write([new NewFile([], 256 << 20)], new byte[20]);
        (int Largest, long Total) reads = default;
        using var hasher = new BatchHasher(torrent.Layout, v1: true, v2: false, (_, buffer, _) =>
        {
            reads = (Math.Max(reads.Largest, buffer.Length), reads.Total + buffer.Length);
            return new ValueTask<bool>(true);
        });

        await hasher.HashAsync(new[] { 0 }, (_, _, _) => { }, Token);

        Assert.Equal(torrent.Length, reads.Total);
        Assert.InRange(reads.Largest, 1, 8 << 20);
    }

    private sealed class Reports : List<double>, IProgress<double>
    {
        public void Report(double value) => Add(value);
    }
}
