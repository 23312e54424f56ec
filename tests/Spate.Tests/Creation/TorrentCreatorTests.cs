using Spate.Creation;
using Spate.Metadata;
using Spate.Storage;
using Spate.Tests.Storage;

namespace Spate.Tests.Creation;

public class TorrentCreatorTests
{
    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Theory]
    [InlineData(TorrentVersion.V1)]
    [InlineData(TorrentVersion.V2)]
    [InlineData(TorrentVersion.Hybrid)]
    public async Task A_buffer_and_a_file_give_the_same_bytes(TorrentVersion version)
    {
        using var temp = new TempFolder();
        byte[] data = TestData.Bytes(100_001);
        var options = new CreateOptions { Version = version, Reproducible = true };

        Metainfo fromFile = await TorrentCreator.CreateAsync(temp.Write("data", data), options, null, Token);

        Assert.Equal(fromFile.ToBytes(), (await TorrentCreator.CreateAsync("data", data, options, Token)).ToBytes());
        Assert.Equal((version, null, null), (fromFile.Version, fromFile.CreationDate, fromFile.CreatedBy));
    }

    [Theory]
    [InlineData("*.LOG", "a.txt sub/a.txt sub/deep/c")]
    [InlineData("a.txt", "b.log sub/deep/c")]
    [InlineData("/a.txt", "b.log sub/a.txt sub/deep/c")]
    [InlineData("./sub/a.*", "a.txt b.log sub/deep/c")]
    [InlineData("deep/", "a.txt b.log sub/a.txt")]
    [InlineData("c/", "a.txt b.log sub/a.txt sub/deep/c")]
    public async Task Exclusions_match_names_or_paths(string pattern, string left)
    {
        using var temp = new TempFolder();
        Array.ForEach(["t/a.txt", "t/b.log", "t/sub/a.txt", "t/sub/deep/c"], path => temp.Write(path, [1]));

        Metainfo torrent = await TorrentCreator.CreateAsync(temp["t/"], new CreateOptions { Exclude = [pattern] }, null, Token);

        Assert.Equal(left.Split(' '), torrent.Files.Select(file => file.Path[2..]));
    }

    [Fact]
    public async Task Links_are_followed_but_loops_dead_ends_and_pipes_add_nothing()
    {
        using var temp = new TempFolder();
        temp.Write("t/sub/a", [1]);
        File.CreateSymbolicLink(temp["t/file"], temp.Write("elsewhere/b", [1, 2, 3]));
        Directory.CreateSymbolicLink(temp["t/folder"], "../elsewhere");
        Directory.CreateSymbolicLink(temp["t/sub/loop"], "..");
        Directory.CreateSymbolicLink(temp["elsewhere/back"], temp["t"]);
        File.CreateSymbolicLink(temp["t/dead"], "nothing");
        (await ChildProcess.RunAsync(Require.Program("mkfifo"), temp["t/pipe"])).AssertSuccess();

        Metainfo torrent = await TorrentCreator.CreateAsync(temp["t"], null, null, Token);

        Assert.Equal([("t/file", 3L), ("t/folder/b", 3), ("t/sub/a", 1)], torrent.Files.Select(file => (file.Path, file.Length)));
    }

    [Fact]
    public async Task Files_whose_names_get_cleaned_up_are_seeded_and_verified_in_place()
    {
        using var sample = new Sample();
        Array.ForEach(["t/ReadMe", "t/readme", "t/back\\slash"], path => sample.Temp.Write(path, TestData.Bytes(10, path.GetHashCode())));

        (sample.Torrent, string directory, var renames) =
            await TorrentCreator.CreateInPlaceAsync(sample.Temp["t"], new CreateOptions { Name = "other" }, null, Token);
        await using PieceStore store = sample.Open(directory);

        Assert.Equal([0], await sample.RestoreAsync(store, new ResumeRecord { Renames = renames }));
        Metainfo plain = await TorrentCreator.CreateAsync(sample.Temp["t"], null, null, Token);
        Assert.Empty(await TorrentVerifier.VerifyAsync(plain, directory, null, Token));
    }

    [Fact]
    public async Task A_file_that_changes_while_it_is_hashed_is_named()
    {
        using var temp = new TempFolder();
        string path = temp.Write("growing", [1]);

        IOException error = await Assert.ThrowsAnyAsync<IOException>(
            () => TorrentCreator.CreateAsync(path, null, new Appender(path), Token));

        Assert.Contains($"'{path}': it changed", error.Message);
    }

    [Theory]
    [InlineData(1L, 16 << 10)]
    [InlineData(700L << 20, 512 << 10)]
    [InlineData(2L << 30, 1 << 20)]
    [InlineData(1L << 40, 16 << 20)]
    [InlineData(16L << 40, 64 << 20)]
    public void The_piece_length_follows_the_size(long size, int expected) =>
        Assert.Equal(expected, PieceLengths.Choose([size], TorrentVersion.V1));

    [Fact]
    public void A_hybrid_of_small_files_is_not_mostly_padding()
    {
        long[] lengths = [.. Enumerable.Repeat(20_000L, 50_000)];

        Assert.Equal(512 << 10, PieceLengths.Choose(lengths, TorrentVersion.V1));
        Assert.Equal(32 << 10, PieceLengths.Choose(lengths, TorrentVersion.Hybrid));
    }

    [Theory]
    [InlineData(TorrentVersion.V1, "a: Unconfirmed, b: Missing, c: Unconfirmed")]
    [InlineData(TorrentVersion.V2, "b: Missing")]
    [InlineData(TorrentVersion.Hybrid, "b: Missing")]
    public async Task Verifying_tells_a_missing_file_from_its_neighbours(TorrentVersion version, string expected)
    {
        using Sample sample = await Sample.CreateAsync(version);
        File.Delete(sample.Temp["source/t/b/b"]);

        Assert.Equal(expected, await DamageAsync(sample));
    }

    [Theory]
    [InlineData(0, "a: Corrupt")]
    [InlineData(99_999, "a: Suspect, b: Suspect")]
    [InlineData(100_000, "a: WrongLength")]
    public async Task Verifying_blames_as_narrowly_as_the_pieces_allow(int offset, string expected)
    {
        using Sample sample = await Sample.CreateAsync();
        Sample.Overwrite(sample.Temp["source/t/a"], offset, [(byte)~sample.Space[offset]]);

        Assert.Equal(expected, await DamageAsync(sample));
    }

    private static async Task<string> DamageAsync(Sample sample) => string.Join(", ",
        (await TorrentVerifier.VerifyAsync(sample.Torrent, sample.Source, null, Token)).Select(each => $"{each.File.Name}: {each.Damage}"));

    private sealed class Appender(string path) : IProgress<double>
    {
        public void Report(double value) => File.AppendAllText(path, "more");
    }
}
