using System.Net;
using System.Security.Cryptography;
using Spate.Metadata;
using Spate.Storage;

namespace Spate.Tests.Storage;

public class ResumeTests
{
    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Fact]
    public async Task A_record_comes_back_as_it_was_saved_for_its_directory_only()
    {
        using Sample sample = await Sample.CreateAsync();
        await using PieceStore store = sample.Open(sample.Source);
        var records = new ResumeStore(sample.Temp["state"]);
        ResumeRecord saved = await sample.RecordAsync(store, [0, 3, 9]) with
        {
            Received = 1L << 40,
            Uploaded = 7,
            SeedingTime = TimeSpan.FromDays(400),
            Renames = new Dictionary<int, string> { [2] = "t/漢字" },
            Peers = [IPEndPoint.Parse("192.0.2.1:1"), IPEndPoint.Parse("[2001:db8::1]:65535")],
        };

        await records.SaveAsync(sample.Torrent, sample.Source, saved, Token);
        ResumeRecord loaded = await records.LoadAsync(sample.Torrent, sample.Source + "/", Token);

        Assert.Equal([0, 3, 9], Sample.Indexes(loaded.Have));
        Assert.Equal(saved.Stamps, loaded.Stamps);
        Assert.Equal(saved.Renames, loaded.Renames);
        Assert.Equal(saved.Peers, loaded.Peers);
        Assert.Equal(saved, loaded with { Have = saved.Have, Stamps = saved.Stamps, Renames = saved.Renames, Peers = saved.Peers });
        Assert.Null(await records.LoadAsync(sample.Torrent, sample.Target, Token));
        records.Delete(sample.Torrent.Hashes, sample.Source);
        Assert.Equal(["resume"], Sample.Tree(sample.Temp["state"]));
    }

    [Fact]
    public async Task A_record_that_is_cut_changed_or_of_another_version_is_no_record()
    {
        using Sample sample = await Sample.CreateAsync();
        await using PieceStore store = sample.Open(sample.Source);
        byte[] whole = ResumeFormat.Encode(sample.Torrent, await sample.RecordAsync(store, [1]));
        byte[] later = [.. whole[..8], 2, .. whole[9..^32]];
        ResumeRecord Load(byte[] bytes) => ResumeFormat.Load(sample.Torrent, sample.Temp.Write($"records/{Guid.NewGuid()}", bytes));

        Assert.NotNull(Load(whole));
        Assert.Null(Load([.. later, .. SHA256.HashData(later)]));
        for (int i = 0; i < whole.Length; i++)
        {
            byte[] body = whole[..Math.Min(i, whole.Length - 33)];
            Assert.Null(Load(whole[..i]));
            Assert.Null(Load([.. body, .. SHA256.HashData(body)]));
            Assert.Null(Load([.. whole[..i], (byte)~whole[i], .. whole[(i + 1)..]]));
        }
    }

    [Fact]
    public async Task Unchanged_files_are_trusted_and_changed_ones_are_hashed()
    {
        using Sample sample = await Sample.CreateAsync(TorrentVersion.V2);
        await using PieceStore store = sample.Open(sample.Source);
        ResumeRecord record = await sample.RecordAsync(store, sample.AllPieces());

        // Damage that the stamp hides shows that this file is not read.
        Sample.Overwrite(store.LocationOf(0), 0, new byte[100]);
        File.SetLastWriteTimeUtc(store.LocationOf(0), new DateTime(record.Stamps[0].Version, DateTimeKind.Utc));
        Sample.Overwrite(store.LocationOf(1), Sample.Piece, new byte[Sample.Piece]);
        File.Delete(store.LocationOf(2));

        Assert.Equal([.. sample.PiecesOf(0), .. sample.PiecesOf(1).Where((_, i) => i != 1)], await sample.RestoreAsync(store, record));
    }

    [Fact]
    public async Task After_a_crash_pieces_written_since_the_record_are_found()
    {
        using Sample sample = await Sample.CreateAsync();
        await using PieceStore killed = sample.Open(), restarted = sample.Open();
        await sample.WriteAsync(killed, 0, 1);
        ResumeRecord record = await sample.RecordAsync(killed, [0], clean: false);
        await sample.WriteAsync(killed, 5, 9);

        Assert.Equal([0, 1, 5, 9], await sample.RestoreAsync(restarted, record));
        Assert.Equal([0, 1, 5, 9], await sample.RestoreAsync(restarted, record: null));
    }

    [Fact]
    public async Task A_record_does_not_vouch_for_what_someone_else_changed_while_seeding()
    {
        using Sample sample = await Sample.CreateAsync();
        await using PieceStore seeding = sample.Open(sample.Source), restarted = sample.Open(sample.Source);
        List<int> have = await sample.RestoreAsync(seeding);
        await seeding.SetWantedAsync([true, true, true], Token);

        Sample.Overwrite(seeding.LocationOf(0), 0, new byte[100]);

        Assert.Equal(have[1..], await sample.RestoreAsync(restarted, await sample.RecordAsync(seeding, have)));
    }

    [Fact]
    public async Task Claims_on_files_that_are_not_there_and_names_that_lead_outside_are_dropped()
    {
        using Sample sample = await Sample.CreateAsync();
        await using PieceStore store = sample.Open();
        ResumeRecord record = await sample.RecordAsync(store, sample.AllPieces()) with
        {
            Renames = new Dictionary<int, string> { [0] = "../source/t/a", [1] = sample.Temp["source/t/b/b"], [3] = "x" },
        };

        Assert.Empty(await sample.RestoreAsync(store, record));
        Assert.Empty(store.Renames);
    }

    [Fact]
    public async Task Saved_metadata_is_found_by_either_hash_unless_it_is_damaged()
    {
        using Sample sample = await Sample.CreateAsync(TorrentVersion.Hybrid);
        var records = new ResumeStore(sample.Temp["state"]);
        InfoHashes hashes = sample.Torrent.Hashes;

        await records.SaveMetainfoAsync(sample.Torrent, Token);

        Assert.Equal(sample.Torrent.ToBytes(), (await records.LoadMetainfoAsync(hashes with { V1 = null }, Token)).ToBytes());
        Assert.Equal(hashes, (await records.LoadMetainfoAsync(hashes with { V2 = null }, Token)).Hashes);
        File.WriteAllBytes(sample.Temp[$"state/torrents/{hashes}.torrent"], sample.Torrent.ToBytes()[..100]);
        Assert.Null(await records.LoadMetainfoAsync(hashes with { V2 = null }, Token));
        records.DeleteMetainfo(hashes);
        Assert.Equal(["torrents"], Sample.Tree(sample.Temp["state"]));
    }

    [Fact]
    public async Task An_atomic_write_replaces_the_file_or_fails_without_a_trace()
    {
        using var temp = new TempFolder();
        string path = temp.Write("folder/file", [1]);

        await AtomicFile.WriteAsync(path, new byte[] { 2 }, Token);
        await Assert.ThrowsAnyAsync<IOException>(() => AtomicFile.WriteAsync(temp["folder"], new byte[] { 3 }, Token));

        Assert.Equal([2], File.ReadAllBytes(path));
        Assert.Equal(["folder", "folder/file"], Sample.Tree(temp.Root));
    }
}
