using Spate.Storage;
using Spate.Storage.Files;

namespace Spate.Tests.Storage;

public class RelocationTests
{
    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_torrent_moves_while_it_is_read_and_written(bool acrossVolumes)
    {
        using Sample sample = await Sample.CreateAsync();
        using OtherVolume volume = acrossVolumes ? new OtherVolume() : null;
        string moved = volume?.Root ?? sample.Temp["new/place"];
        await using PieceStore store = sample.Open();
        await sample.WriteAsync(store);
        using var stop = new CancellationTokenSource();
        Task traffic = Task.Run(async () =>
        {
            for (byte[] read = new byte[sample.Space.Length]; !stop.IsCancellationRequested; await Task.Yield())
            {
                await sample.WriteAsync(store);
                await store.ReadAsync(0, read, Token);
                Assert.True(read.AsSpan().SequenceEqual(sample.Space));
            }
        }, Token);

        await store.MoveAsync(moved, Token);
        await stop.CancelAsync();
        await traffic;
        await store.FlushAsync(Token);

        TestData.AssertSameTree(sample.Source, moved);
        Assert.Empty(Sample.Tree(sample.Target));
        Assert.Equal(Path.Join(moved, "t", "a"), store.LocationOf(0));
    }

    [Fact]
    public async Task Parked_parts_and_new_names_move_along()
    {
        using Sample sample = await Sample.CreateAsync();
        using var volume = new OtherVolume();
        await using PieceStore store = sample.Open();
        await store.SetWantedAsync([false, true, false], Token);
        await sample.WriteAsync(store, sample.PiecesOf(1));
        await store.RenameAsync(1, "film.mkv", Token);

        await store.MoveAsync(volume.Root, Token);

        Assert.Empty(Sample.Tree(sample.Target));
        Assert.True(File.Exists(Path.Join(volume.Root, "film.mkv")));
        Assert.Equal(sample.PiecesOf(1), await sample.CheckAsync(store));
    }

    [Fact]
    public async Task A_move_onto_someones_file_changes_nothing()
    {
        using Sample sample = await Sample.CreateAsync();
        string theirs = sample.Temp.Write("target/t/c", [1]);
        await using PieceStore store = sample.Open(sample.Source);

        IOException error = await Assert.ThrowsAnyAsync<IOException>(async () => await store.MoveAsync(sample.Target, Token));

        Assert.Contains(theirs, error.Message);
        Assert.Equal(["t", "t/c"], Sample.Tree(sample.Target));
        Assert.Equal([1], File.ReadAllBytes(theirs));
        Assert.Equal(sample.AllPieces(), await sample.CheckAsync(store));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_move_that_fails_midway_is_undone(bool acrossVolumes)
    {
        using Sample sample = await Sample.CreateAsync();
        using OtherVolume volume = acrossVolumes ? new OtherVolume() : null;
        string moved = volume?.Root ?? sample.Target;
        File.WriteAllText(Path.Join(Directory.CreateDirectory(Path.Join(moved, "t")).FullName, "b"), "a file where a folder must go");
        string[] before = Sample.Tree(sample.Source);
        await using PieceStore store = sample.Open(sample.Source);

        await Assert.ThrowsAnyAsync<IOException>(async () => await store.MoveAsync(moved, Token));

        Assert.Equal(before, Sample.Tree(sample.Source));
        Assert.Equal(["t", "t/b"], Sample.Tree(moved));
        Assert.Equal(sample.AllPieces(), await sample.CheckAsync(store));
    }

    [Theory]
    [InlineData("source", "target")]
    [InlineData("target", "source")]
    public async Task After_a_crash_in_a_move_the_files_gather_where_the_torrent_is_opened(string opened, string other)
    {
        using Sample sample = await Sample.CreateAsync();
        var old = new FileMap(sample.Torrent, sample.Source, null).Renamed(0, "t/renamed");
        FileMap moved = old with { Directory = sample.Target };
        new Journal(old.Directory, old.Renames).Save(moved.MoveJournal);
        new Journal(moved.Directory, old.Renames).Save(old.MoveJournal);

        // One file has moved, one is copied but not yet deleted, and one is half copied.
        Directory.CreateDirectory(sample.Temp["target/t/b"]);
        File.Move(sample.Temp["source/t/a"], moved.PathOf(0));
        File.Copy(old.PathOf(1), moved.PathOf(1));
        sample.Temp.Write($"target/t/{moved.TemporaryName}", [1]);
        await using PieceStore store = sample.Open(sample.Temp[opened]);

        Assert.Equal(sample.AllPieces(), await sample.RestoreAsync(store));
        Assert.Equal(["t", "t/b", "t/b/b", "t/c", "t/renamed"], Sample.Tree(sample.Temp[opened]));
        Assert.Empty(Sample.Tree(sample.Temp[other]));
    }

    [Fact]
    public async Task A_journal_without_its_twin_fetches_no_files_from_elsewhere()
    {
        using Sample sample = await Sample.CreateAsync();
        new Journal(sample.Source, []).Save(new FileMap(sample.Torrent, sample.Target, null).MoveJournal);
        await using PieceStore store = sample.Open();

        Assert.Empty(await sample.RestoreAsync(store));
        Assert.Empty(Sample.Tree(sample.Target));
    }

    [Fact]
    public async Task Renames_outlive_a_crash_that_comes_before_their_record()
    {
        using Sample sample = await Sample.CreateAsync();
        ResumeRecord record;
        await using (PieceStore first = sample.Open(sample.Source))
        {
            record = await sample.RecordAsync(first, sample.AllPieces());
            await first.RenameAsync(1, "t/first", Token);
            await first.RenameAsync(1, "other/second", Token);
        }

        await using (PieceStore second = sample.Open(sample.Source))
        {
            Assert.Equal(sample.AllPieces(), await sample.RestoreAsync(second, record));
            record = await sample.RecordAsync(second, sample.AllPieces());
        }

        await using PieceStore third = sample.Open(sample.Source);
        Assert.Equal(sample.AllPieces(), await sample.RestoreAsync(third, record));
        Assert.Equal("other/second", third.Renames[1]);
        Assert.Equal(["other", "other/second", "t", "t/a", "t/c"], Sample.Tree(sample.Source));
    }

    [Fact]
    public async Task A_file_renamed_before_it_exists_is_written_under_its_new_name()
    {
        using Sample sample = await Sample.CreateAsync();
        await using PieceStore store = sample.Open();

        await store.RenameAsync(1, "t/B", Token);
        await sample.WriteAsync(store);

        Assert.Equal(["t", "t/a", "t/B", "t/c"], Sample.Tree(sample.Target));
    }

    [Theory]
    [InlineData("../out")]
    [InlineData("/tmp/out")]
    [InlineData("t//x")]
    [InlineData("t/x\n")]
    [InlineData("")]
    [InlineData("t/C")]
    [InlineData("t/b")]
    [InlineData("t/c/below")]
    public async Task A_name_that_leaves_the_directory_or_clashes_is_refused(string name)
    {
        using Sample sample = await Sample.CreateAsync();
        await using PieceStore store = sample.Open(sample.Source);

        await Assert.ThrowsAsync<ArgumentException>(async () => await store.RenameAsync(0, name, Token));

        Assert.Empty(store.Renames);
    }

    [Theory]
    [InlineData("t/notes")]
    [InlineData("t/A")]
    public async Task A_rename_never_overwrites(string name)
    {
        using Sample sample = await Sample.CreateAsync();
        Assert.SkipWhen(File.Exists(sample.Temp[$"source/{name}"]), "This file system ignores case.");
        string theirs = sample.Temp.Write($"source/{name}", [1]);
        await using PieceStore store = sample.Open(sample.Source);

        await Assert.ThrowsAnyAsync<IOException>(async () => await store.RenameAsync(0, name, Token));

        Assert.Equal([1], File.ReadAllBytes(theirs));
        Assert.Equal(sample.AllPieces(), await sample.CheckAsync(store));
    }
}
