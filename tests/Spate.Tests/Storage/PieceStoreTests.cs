using System.Collections;
using System.Text;
using CsCheck;
using Microsoft.Extensions.Time.Testing;
using Spate.Limits;
using Spate.Metadata;
using Spate.Storage;
using Spate.Storage.Files;

namespace Spate.Tests.Storage;

public class PieceStoreTests
{
    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Theory]
    [InlineData(TorrentVersion.V1, false)]
    [InlineData(TorrentVersion.V2, false)]
    [InlineData(TorrentVersion.Hybrid, false)]
    [InlineData(TorrentVersion.V1, true)]
    [InlineData(TorrentVersion.Hybrid, true)]
    public async Task Pieces_written_at_once_in_any_order_read_back_from_any_offset(TorrentVersion version, bool inMemory)
    {
        using Sample sample = await Sample.CreateAsync(version);
        await using PieceStore store = sample.Open(storage: inMemory ? new MemoryStorage() : new FileStorage(new() { MaxOpenFiles = 1 }));

        await Task.WhenAll(sample.AllPieces().Reverse().Select(piece => Task.Run(() => sample.WriteAsync(store, piece), Token)));
        await store.FlushAsync(Token);

        await Gen.Select(Gen.Int[0, sample.Space.Length], Gen.Int[0, sample.Space.Length]).SampleAsync(async (one, other) =>
        {
            byte[] read = TestData.Bytes(Math.Abs(one - other));
            await store.ReadAsync(Math.Min(one, other), read, Token);
            Assert.True(read.AsSpan().SequenceEqual(sample.Space.AsSpan(Math.Min(one, other), read.Length)));
        }, iter: 30);
        Assert.Equal(sample.AllPieces(), await sample.CheckAsync(store));
        Assert.Equal(inMemory, !Directory.Exists(sample.Target));
        Assert.Equal(inMemory ? null : Path.Join(sample.Target, "t", "b", "b"), store.LocationOf(1));
    }

    [Theory]
    [InlineData(TorrentVersion.V1)]
    [InlineData(TorrentVersion.V2)]
    [InlineData(TorrentVersion.Hybrid)]
    public async Task Empty_files_exist_at_completion_and_the_torrent_checks_whole(TorrentVersion version)
    {
        using Sample sample = await Sample.CreateAsync(version, Sample.Piece, ("a", 0), ("b", 1), ("c/d", 0));
        await using PieceStore store = sample.Open();

        await store.SetWantedAsync([true, true, true], Token);
        await sample.WriteAsync(store);

        TestData.AssertSameTree(sample.Source, sample.Target);
        Assert.Equal([0], await sample.CheckAsync(store));
    }

    [Fact]
    public async Task An_empty_folder_is_made_moved_and_deleted_with_its_torrent()
    {
        const string Files = "5:filesld6:lengthi1e4:pathl1:aeed6:lengthi0e4:pathl3:dir0:eee";
        string text = $"d4:infod{Files}4:name1:t12:piece lengthi16384e6:pieces20:{new string('x', 20)}ee";
        using var sample = new Sample { Torrent = Metainfo.Parse(Encoding.ASCII.GetBytes(text)) };
        await using PieceStore store = sample.Open(sample.Source);

        await store.SetWantedAsync([true], Token);
        await store.MoveAsync(sample.Target, Token);
        Assert.Equal(["source", "target", "target/t", "target/t/dir"], Sample.Tree(sample.Temp.Root));

        await store.DeleteAsync(Token);
        Assert.Empty(Sample.Tree(sample.Target));
    }

    [Fact]
    public async Task Names_that_clash_or_are_too_long_get_a_file_each_and_are_found_again()
    {
        string[] texts = ["ReadMe.txt", "readme.txt", new string('漢', 100) + "1.bin", new string('漢', 100) + "2.bin", new string('x', 243)];
        using Sample sample = Sample.Named(20_000, [[0xFF, 0xFE], [0xFE, 0xFF], .. texts.Select(Encoding.UTF8.GetBytes)]);
        await using (PieceStore store = sample.Open())
        {
            await sample.WriteAsync(store);
        }

        sample.Torrent = Metainfo.Parse(sample.Torrent.ToBytes());
        await using PieceStore restarted = sample.Open();

        Assert.Equal(sample.AllPieces(), await sample.RestoreAsync(restarted));
        Assert.Equal(7, Directory.GetFiles(sample.Temp["target/t"]).Length);
        Assert.True(File.Exists(sample.Temp[$"target/t/{texts[^1]}"]));
    }

    [Fact]
    public async Task Thousands_of_files_pass_through_a_few_descriptors_and_all_are_closed_in_time()
    {
        using Sample sample = Sample.Named(50, [.. Enumerable.Range(0, 4185).Select(i => Encoding.ASCII.GetBytes($"{i}"))]);
        var time = new FakeTimeProvider();
        await using PieceStore store = sample.Open(storage: new FileStorage(new FileStorageOptions { MaxOpenFiles = 20 }, time));

        await sample.WriteAsync(store);
        Assert.Equal(20, Descriptors(sample.Target).Length);
        Assert.Equal(sample.AllPieces(), await sample.CheckAsync(store));
        Assert.InRange(Descriptors(sample.Target).Length, 1, 20);

        time.Advance(StorageLimits.MaxOpenTime);
        Assert.Empty(Descriptors(sample.Target));
    }

    [Fact]
    public async Task A_flush_of_many_files_notices_one_that_was_deleted()
    {
        using var volume = new OtherVolume();
        using Sample sample = Sample.Named(50, [.. Enumerable.Range(0, 100).Select(i => Encoding.ASCII.GetBytes($"{i}"))]);
        await using PieceStore store = sample.Open(volume.Root, new FileStorage(new FileStorageOptions(), new FakeTimeProvider()));
        await sample.WriteAsync(store);

        File.Delete(store.LocationOf(7));

        Assert.Contains(store.LocationOf(7), (await Assert.ThrowsAnyAsync<IOException>(async () => await store.FlushAsync(Token))).Message);
        await store.FlushAsync(Token);
    }

    [Fact]
    public async Task Reading_opens_files_for_reading_only_and_leaves_no_trace()
    {
        using Sample sample = await Sample.CreateAsync();
        string[] before = Sample.Tree(sample.Source);
        PieceStore store = sample.Open(sample.Source, new FileStorage(new FileStorageOptions(), new FakeTimeProvider()));

        Assert.Equal(sample.AllPieces(), await sample.RestoreAsync(store));
        await store.FlushAsync(Token);

        Assert.Equal(3, Descriptors(sample.Source).Length);
        Assert.All(
            Descriptors(sample.Source), each => Assert.Matches(@"flags:\s+\d*0\n", File.ReadAllText($"/proc/self/fdinfo/{each}")));
        await store.DisposeAsync();
        Assert.Empty(Descriptors(sample.Source));
        Assert.Equal(before, Sample.Tree(sample.Source));
    }

    [Theory]
    [InlineData("t")]
    [InlineData("t/b")]
    [InlineData("t/b/b")]
    public async Task No_link_leads_a_write_or_a_deletion_out_of_the_folder(string link)
    {
        using Sample sample = await Sample.CreateAsync();
        string outside = sample.Temp.Write("outside/t/b/b", [1, 2, 3]);
        Directory.CreateDirectory(Path.GetDirectoryName(Path.Join(sample.Target, link)));
        File.CreateSymbolicLink(Path.Join(sample.Target, link), sample.Temp[$"outside/{link}"]);
        await using PieceStore store = sample.Open();

        IOException error = await Assert.ThrowsAnyAsync<IOException>(() => sample.WriteAsync(store, sample.PiecesOf(1)[1]));
        await store.DeleteAsync(Token);

        Assert.Contains("symbolic link", error.Message);
        Assert.Equal([1, 2, 3], File.ReadAllBytes(outside));
    }

    [Fact]
    public async Task The_directory_itself_may_be_a_link_and_linked_files_are_read()
    {
        using Sample sample = await Sample.CreateAsync();
        Directory.CreateSymbolicLink(sample.Target, Directory.CreateDirectory(sample.Temp["real"]).FullName);
        await using PieceStore store = sample.Open();

        await sample.WriteAsync(store);
        File.Delete(sample.Temp["real/t/a"]);
        File.CreateSymbolicLink(sample.Temp["real/t/a"], sample.Temp["source/t/a"]);

        Assert.Equal(sample.AllPieces(), await sample.CheckAsync(store));
    }

    [Fact]
    public async Task A_file_deleted_meanwhile_is_not_made_anew_before_a_recheck()
    {
        using Sample sample = await Sample.CreateAsync();
        var time = new FakeTimeProvider();
        await using PieceStore store = sample.Open(storage: new FileStorage(new FileStorageOptions(), time));
        await sample.WriteAsync(store, 0);

        File.Delete(store.LocationOf(0));
        Assert.Contains("deleted", (await Assert.ThrowsAnyAsync<IOException>(async () => await store.FlushAsync(Token))).Message);
        time.Advance(StorageLimits.MaxOpenTime);

        Assert.Contains("deleted", (await Assert.ThrowsAnyAsync<IOException>(() => sample.WriteAsync(store, 1))).Message);
        IOException read = await Assert.ThrowsAnyAsync<IOException>(async () => await store.ReadAsync(0, new byte[1], Token));
        Assert.Contains(store.LocationOf(0), read.Message);
        Assert.Empty(await sample.CheckAsync(store));
        await sample.WriteAsync(store, 1);
        Assert.Equal([1], await sample.CheckAsync(store));
    }

    [Fact]
    public async Task Deleting_takes_only_the_torrents_files_and_the_folders_left_empty()
    {
        using Sample sample = await Sample.CreateAsync(TorrentVersion.V1, Sample.Piece, ("a/a/a", 9), ("b/b", 9), ("c", 9), ("empty", 0));
        sample.Temp.Write("target/t/b/notes", [1]);
        sample.Temp.Write("target/t/empty", [1]);
        await using PieceStore store = sample.Open();
        await store.SetWantedAsync([true, true, false, true], Token);
        await sample.WriteAsync(store);

        await store.DeleteAsync(Token);

        Assert.Equal(["t", "t/b", "t/b/notes", "t/empty"], Sample.Tree(sample.Target));
    }

    [Fact]
    public async Task A_longer_file_is_cut_only_when_all_its_pieces_are_verified()
    {
        using Sample sample = await Sample.CreateAsync();
        string path = sample.Temp.Write("target/t/a", new byte[200_000]);
        await using PieceStore store = sample.Open();
        await sample.RestoreAsync(store);
        await store.SetWantedAsync([true, true, true], Token);
        await sample.WriteAsync(store);

        await store.TrimAsync(new BitArray(sample.Torrent.PieceCount, true) { [1] = false }, Token);
        Assert.Equal(200_000, new FileInfo(path).Length);

        await store.TrimAsync(new BitArray(sample.Torrent.PieceCount, true), Token);
        TestData.AssertSameTree(sample.Source, sample.Target);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Unwanted_files_stay_out_of_sight_until_they_are_wanted(bool partsElsewhere)
    {
        using Sample sample = await Sample.CreateAsync();
        using OtherVolume volume = partsElsewhere ? new OtherVolume() : null;
        var storage = new FileStorage(new FileStorageOptions { PartsDirectory = volume?.Root });
        await using (PieceStore first = sample.Open(storage: storage))
        {
            await first.SetWantedAsync([false, true, false], Token);
            await sample.WriteAsync(first, sample.PiecesOf(1));
            await first.FlushAsync(Token);
        }

        Assert.Equal(["t", "t/b", "t/b/b"], Sample.Tree(sample.Target).Where(path => partsElsewhere || !path.StartsWith('.')));
        await using PieceStore store = sample.Open(storage: storage);
        Assert.Equal(sample.PiecesOf(1), await sample.RestoreAsync(store));

        await store.SetWantedAsync([true, true, true], Token);
        await sample.WriteAsync(store, [.. sample.AllPieces().Except(sample.PiecesOf(1))]);

        TestData.AssertSameTree(sample.Source, sample.Target);
        Assert.Equal(Sample.Tree(sample.Source), Sample.Tree(sample.Target));
        Assert.Empty(partsElsewhere ? Sample.Tree(volume.Root) : []);
    }

    [Fact]
    public async Task Deleting_a_torrent_in_one_directory_leaves_the_parts_that_it_has_in_another()
    {
        using Sample sample = await Sample.CreateAsync();
        using var elsewhere = new TempFolder();
        var storage = new FileStorage(new FileStorageOptions { PartsDirectory = elsewhere["parts"] });
        await using PieceStore kept = sample.Open(storage: storage);
        await kept.SetWantedAsync([false, true, false], Token);
        await sample.WriteAsync(kept, sample.PiecesOf(1));

        await using var twin = new PieceStore(sample.Torrent, storage.Open(sample.Torrent, elsewhere["twin"]));
        await twin.DeleteAsync(Token);

        Assert.Equal(sample.PiecesOf(1), await sample.RestoreAsync(kept));
    }

    [Fact]
    public async Task Preallocation_gives_wanted_files_their_length_at_once()
    {
        using Sample sample = await Sample.CreateAsync();
        await using PieceStore store = sample.Open(storage: new FileStorage(new FileStorageOptions { Preallocate = true }));

        await store.SetWantedAsync([true, false, false], Token);

        Assert.Equal(["t", "t/a"], Sample.Tree(sample.Target));
        Assert.Equal(100_000, new FileInfo(store.LocationOf(0)).Length);
    }

    [Fact]
    public async Task Preallocating_more_than_fits_names_the_volume()
    {
        using var volume = new OtherVolume();
        const int PieceLength = 256 << 20;
        int pieces = (int)(new DriveInfo(volume.Root).TotalSize / PieceLength) + 2;
        Assert.SkipWhen(new DriveInfo(volume.Root).TotalSize == 0, "The second volume has no size limit.");
        Metainfo torrent = new MetainfoWriter("huge", TorrentVersion.V1, PieceLength)
            .Write([new NewFile([], (long)pieces * PieceLength)], new byte[pieces * PieceHashes.V1Size]);
        var storage = new FileStorage(new FileStorageOptions { Preallocate = true });
        await using var store = new PieceStore(torrent, storage.Open(torrent, volume.Root));

        DiskFullException error = await Assert.ThrowsAsync<DiskFullException>(async () => await store.SetWantedAsync([true], Token));

        Assert.Equal(OtherVolume.MountPoint, error.Volume);
        Assert.Empty(Sample.Tree(volume.Root));
    }

    [Fact]
    public void A_write_that_finds_no_space_becomes_a_full_disk()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Only Linux has /dev/full.");
        using var full = new FileStream("/dev/full", FileMode.Open, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);

        IOException error = Assert.Throws<IOException>(() => full.WriteByte(1));

        Assert.Equal("/dev", Assert.IsType<DiskFullException>(DiskErrors.Explain(error, "write", "/dev/full")).Volume);
    }

    [Fact]
    public async Task Preparing_names_a_directory_that_cannot_be_written_and_leaves_a_good_one_empty()
    {
        using Sample sample = await Sample.CreateAsync();
        await using PieceStore bad = sample.Open(sample.Temp["source/t/a/below"]), good = sample.Open();

        IOException error = await Assert.ThrowsAnyAsync<IOException>(async () => await bad.PrepareAsync(Token));
        await good.PrepareAsync(Token);

        Assert.StartsWith($"Cannot write to '{sample.Temp["source/t/a/below"]}'", error.Message);
        Assert.Empty(Sample.Tree(sample.Target));
    }

    // Without optimization, every async method allocates its state.
#if !DEBUG
    [Fact]
    public async Task Reading_and_writing_open_files_allocates_nothing()
    {
        using Sample sample = await Sample.CreateAsync();
        await using PieceStore store = sample.Open(storage: new FileStorage(new FileStorageOptions(), new FakeTimeProvider()));
        CancellationToken token = Token;
        long before = 0;

        for (int round = 0; round < 3; round++)
        {
            before = GC.GetAllocatedBytesForCurrentThread();
            await store.WriteAsync(0, sample.Space, token);
            await store.ReadAsync(0, sample.Space, token);
        }

        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
    }
#endif

    private static string[] Descriptors(string folder)
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Open files are counted through /proc.");
        return [.. Directory.GetFileSystemEntries("/proc/self/fd")
            .Where(link => new FileInfo(link).LinkTarget?.StartsWith(folder, StringComparison.Ordinal) == true)
            .Select(Path.GetFileName)];
    }
}
