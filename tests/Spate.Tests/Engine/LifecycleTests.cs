using System.Net;
using Spate.Metadata;
using Spate.Storage;
using Spate.Wire;

namespace Spate.Tests.Engine;

public sealed class LifecycleTests : IAsyncDisposable
{
    private readonly Rig _rig = new();

    private ClientOptions Remembering => Rig.Plain with { StateDirectory = _rig.Folder["state"] };

    [Fact]
    public async Task Events_tell_the_whole_story_in_order()
    {
        Metainfo metainfo = await _rig.MakeAsync([32768, 65536]);
        (_, IPEndPoint seeder) = await _rig.SeedAsync(metainfo);
        TorrentClient client = _rig.Client();
        Torrent torrent = await client.AddAsync(metainfo.ToMagnetLink(), _rig.From(seeder) with { Paused = true }, Wait.Token);
        IAsyncEnumerable<TorrentEvent> events = torrent.WatchAsync(Wait.Token);

        torrent.Resume();
        await torrent.WaitForCompletionAsync(Wait.Token);
        await client.RemoveAsync(torrent, cancellationToken: Wait.Token);

        List<TorrentEvent> seen = await events.ToListAsync(Wait.Token);
        Assert.Equal([0, 1, 2], seen.OfType<PieceVerifiedEvent>().Select(change => change.PieceIndex).Order());
        Assert.Equal([0, 1], seen.OfType<FileCompletedEvent>().Select(change => change.FileIndex).Order());
        Assert.Equal<TorrentEvent>(
            [new PeerJoinedEvent(seeder), new MetadataReceivedEvent(), new SelectionCompletedEvent(), new TorrentCompletedEvent()],
            seen.Where(change => change is not (PieceVerifiedEvent or FileCompletedEvent or StateChangedEvent)));
    }

    [Fact]
    public async Task With_no_one_to_ask_it_says_so()
    {
        var time = new Microsoft.Extensions.Time.Testing.FakeTimeProvider();
        Torrent torrent = await _rig.Client(Rig.Plain with { TimeProvider = time }).AddAsync(new string('a', 40), _rig.From(), Wait.Token);
        IAsyncEnumerable<TorrentEvent> events = torrent.WatchAsync(Wait.Token);

        time.Advance(TimeSpan.FromSeconds(5));

        Assert.IsType<NoPeersEvent>(await events.FirstAsync(Wait.Token));
        Assert.Equal(TorrentState.FetchingMetadata, torrent.Status.State);
    }

    [Fact]
    public async Task Unselected_files_leave_nothing_and_come_when_selected()
    {
        Metainfo metainfo = await _rig.MakeAsync([50_000, 200_000, 50_000]);
        (_, IPEndPoint seeder) = await _rig.SeedAsync(metainfo);
        Torrent torrent = await _rig.Client(Remembering).AddAsync($"{metainfo.ToMagnetLink()}&so=0,2", _rig.From(seeder), Wait.Token);

        await torrent.WaitForCompletionAsync(Wait.Token);
        Assert.Equal(TorrentState.Idle, torrent.Status.State);
        Assert.Equal(
            ["0000.bin", "0002.bin", "set"],
            Directory.GetFileSystemEntries(_rig.Out, "*", SearchOption.AllDirectories).Select(Path.GetFileName).Order());

        torrent.Files[1].Priority = Priority.Low;
        await torrent.WaitForCompletionAsync(Wait.Token);
        _rig.AssertDownloaded();
        Assert.Equal(metainfo.Length, torrent.Status.ReceivedBytes);
    }

    [Fact]
    public async Task A_range_of_pieces_can_be_selected()
    {
        Metainfo metainfo = await _rig.MakeAsync([10 * 32768]);
        (_, IPEndPoint seeder) = await _rig.SeedAsync(metainfo);
        Torrent torrent = await _rig.Client().AddAsync(metainfo, _rig.From(seeder) with { OnDemand = true }, Wait.Token);

        torrent.SetPiecePriority(3..5, Priority.High);
        await torrent.WaitForCompletionAsync(Wait.Token);

        Assert.Equal(
            [3, 4], torrent.GetPieces().Index().Where(piece => piece.Item.State == PieceState.Verified).Select(piece => piece.Index));
        Assert.Equal(new PieceStatus(PieceState.Missing, Priority.Skip, 1), torrent.GetPieces()[0]);
        Assert.Equal(0.2, torrent.Files[0].Progress);
    }

    [Fact]
    public async Task A_restart_needs_no_peer_for_what_was_fetched_and_fetches_only_the_rest()
    {
        Metainfo metainfo = await _rig.MakeAsync([65536, 65536], TorrentVersion.V2);
        (_, IPEndPoint seeder) = await _rig.SeedAsync(metainfo);
        TorrentClient first = _rig.Client(Remembering);
        Torrent before = await first.AddAsync($"{metainfo.ToMagnetLink()}&so=0", _rig.From(seeder), Wait.Token);
        await before.WaitForCompletionAsync(Wait.Token);
        await before.Files[0].RenameAsync("set/renamed.bin", Wait.Token);
        await first.DisposeAsync();

        Torrent after = await _rig.Client(Remembering).AddAsync(metainfo.ToMagnetLink(), _rig.From(), Wait.Token);
        await after.WaitForCheckAsync(Wait.Token);
        Assert.Equal((65536, 65536, "set/renamed.bin"), (after.Status.VerifiedBytes, after.Status.ReceivedBytes, after.Files[0].Path));

        after.AddPeer(seeder);
        await after.WaitForCompletionAsync(Wait.Token);
        Assert.Equal(metainfo.Length, after.Status.ReceivedBytes);
    }

    [Fact]
    public async Task A_pause_drops_all_peers_and_a_resume_finishes()
    {
        Metainfo metainfo = await _rig.MakeAsync([2 << 20], pieceLength: 256 << 10);
        (Torrent seed, IPEndPoint seeder) = await _rig.SeedAsync(metainfo, uploadRate: 20_000);
        TorrentClient client = _rig.Client(Remembering);
        Torrent torrent = await client.AddAsync(metainfo, _rig.From(seeder), Wait.Token);
        await Wait.UntilAsync(() => torrent.Status.ReceivedBytes > 0);

        await torrent.PauseAsync(Wait.Token);
        Assert.Equal((TorrentState.Paused, 0, 0), (torrent.Status.State, torrent.Status.Peers, client.Status.BufferedBytes));

        seed.Limits = new TorrentLimits();
        torrent.Resume();
        await torrent.WaitForCompletionAsync(Wait.Token);
        _rig.AssertDownloaded();
        Assert.Equal(metainfo.Length, torrent.Status.ReceivedBytes);
    }

    [Fact]
    public async Task A_recheck_finds_damage_and_mends_it()
    {
        (Torrent torrent, Metainfo metainfo) = await DownloadAsync(_rig.Client());
        File.WriteAllBytes(torrent.Files[1].Location, new byte[32768]);

        await torrent.RecheckAsync(Wait.Token);
        await torrent.WaitForCompletionAsync(Wait.Token);

        _rig.AssertDownloaded();
        Assert.Equal(metainfo.Length + 32768, torrent.Status.ReceivedBytes);
    }

    [Fact]
    public async Task A_file_emptied_under_it_fails_the_torrent_by_name_and_a_resume_mends_it()
    {
        (Torrent torrent, _) = await DownloadAsync(_rig.Client());
        File.WriteAllBytes(torrent.Files[1].Location, []);

        await Assert.ThrowsAsync<IOException>(() => torrent.Files[1].ReadAllBytesAsync(Wait.Token));
        Assert.Equal(TorrentState.Failed, torrent.Status.State);
        Assert.Contains("0001.bin", torrent.Status.Error.Message);

        torrent.Resume();
        await torrent.WaitForCompletionAsync(Wait.Token);
        _rig.AssertDownloaded();
    }

    [Fact]
    public async Task A_full_disk_fails_the_torrent_and_frees_its_memory()
    {
        Metainfo metainfo = await _rig.MakeAsync([1 << 20]);
        (_, IPEndPoint seeder) = await _rig.SeedAsync(metainfo);
        var storage = new FillingStorage { Room = 5 * 32768 };
        TorrentClient client = _rig.Client();
        Torrent torrent = await client.AddAsync(metainfo, _rig.From(seeder) with { Storage = storage }, Wait.Token);

        await Assert.ThrowsAsync<DiskFullException>(() => torrent.WaitForCompletionAsync(Wait.Token));
        await Wait.UntilAsync(() => client.Status.BufferedBytes == 0);
        Assert.Equal(5 * 32768, torrent.Status.VerifiedBytes);

        storage.Room = int.MaxValue;
        torrent.Resume();
        await torrent.WaitForCompletionAsync(Wait.Token);
        Assert.Equal(TestData.Bytes(1 << 20), await torrent.Files[0].ReadAllBytesAsync(Wait.Token));
    }

    [Fact]
    public async Task Removal_keeps_or_deletes_the_data_and_forgets_the_state()
    {
        TorrentClient client = _rig.Client(Remembering);
        (Torrent torrent, Metainfo metainfo) = await DownloadAsync(client);
        await torrent.SaveStateAsync(Wait.Token);
        Assert.Same(torrent, client.Find(metainfo.Hashes.Primary));
        Assert.Same(torrent, await client.AddAsync(metainfo, _rig.From(), Wait.Token));

        await client.RemoveAsync(torrent, deleteData: false, Wait.Token);
        _rig.AssertDownloaded();
        Assert.Null(client.Find(metainfo.Hashes.Primary));
        Assert.Empty(Directory.GetFiles(_rig.Folder["state"], "*", SearchOption.AllDirectories));

        await client.RemoveAsync(await client.AddAsync(metainfo, _rig.From(), Wait.Token), deleteData: true, Wait.Token);
        Assert.Empty(Directory.GetFileSystemEntries(_rig.Out));
    }

    [Fact]
    public async Task A_second_torrent_of_the_same_name_is_refused_and_cannot_move_or_delete_the_first()
    {
        TorrentClient client = _rig.Client();
        await DownloadAsync(client);
        _rig.Folder.Write("other/set/0000.bin", TestData.Bytes(10));
        Torrent rival = await client.AddAsync(
            await TorrentCreator.CreateAsync(_rig.Folder["other/set"], cancellationToken: Wait.Token), _rig.From(), Wait.Token);

        Assert.Contains("set/0000.bin", (await Assert.ThrowsAsync<IOException>(() => rival.WaitForCompletionAsync(Wait.Token))).Message);
        await Assert.ThrowsAsync<IOException>(() => rival.MoveAsync(_rig.Folder["elsewhere"], Wait.Token));
        await Assert.ThrowsAsync<IOException>(() => rival.Files[0].RenameAsync("set/mine.bin", Wait.Token));
        await client.RemoveAsync(rival, deleteData: true, Wait.Token);

        _rig.AssertDownloaded();
    }

    [Fact]
    public async Task A_download_does_not_end_well_over_a_file_that_was_deleted_meanwhile()
    {
        Metainfo metainfo = await _rig.MakeAsync([32768, 1_000_000]);
        (Torrent seed, IPEndPoint seeder) = await _rig.SeedAsync(metainfo, uploadRate: 32768);
        Torrent torrent = await _rig.Client().AddAsync(metainfo, _rig.From(seeder) with { Sequential = true }, Wait.Token);
        await Wait.UntilAsync(() => File.Exists(Path.Join(_rig.Out, "set/0000.bin")));

        File.Delete(Path.Join(_rig.Out, "set/0000.bin"));
        seed.Limits = new TorrentLimits();

        Assert.Contains("0000.bin", (await Assert.ThrowsAnyAsync<IOException>(() => torrent.WaitForCompletionAsync(Wait.Token))).Message);
    }

    [Fact]
    public async Task A_file_that_was_streamed_and_deleted_does_not_fail_the_next()
    {
        Metainfo metainfo = await _rig.MakeAsync([32768, 32768]);
        (_, IPEndPoint seeder) = await _rig.SeedAsync(metainfo);
        Torrent torrent = await _rig.Client().AddAsync(metainfo, _rig.From(seeder) with { OnDemand = true }, Wait.Token);
        await torrent.Files[0].ReadAllBytesAsync(Wait.Token);
        await torrent.WaitForCompletionAsync(Wait.Token);
        File.Delete(torrent.Files[0].Location);

        torrent.Files[1].Priority = Priority.Normal;

        await torrent.WaitForCompletionAsync(Wait.Token);
        Assert.Equal(TestData.Bytes(32768, seed: 2), File.ReadAllBytes(torrent.Files[1].Location));
    }

    [Fact]
    public async Task Parts_move_below_a_linked_folder_and_over_those_that_an_earlier_download_left()
    {
        Metainfo metainfo = await _rig.MakeAsync([40_000, 40_000]);
        (_, IPEndPoint seeder) = await _rig.SeedAsync(metainfo);
        Directory.CreateSymbolicLink(_rig.Folder["a link to the state"], Directory.CreateDirectory(_rig.Folder["state"]).FullName);
        TorrentClient client = _rig.Client(Rig.Plain with { StateDirectory = _rig.Folder["a link to the state"] });
        await client.RemoveAsync(await FetchFirstAsync(_rig.Out), cancellationToken: Wait.Token);
        Directory.Delete(_rig.Out, recursive: true);
        Torrent torrent = await FetchFirstAsync(_rig.Folder["x"]);

        await torrent.MoveAsync(_rig.Out, Wait.Token);

        await torrent.RecheckAsync(Wait.Token);
        Assert.True(torrent.Files[0].IsComplete);

        async Task<Torrent> FetchFirstAsync(string directory)
        {
            AddOptions first = _rig.From(seeder) with { FilePriority = file => file.Index == 0 ? Priority.Normal : Priority.Skip };
            Torrent added = await client.AddAsync(metainfo, first with { Directory = directory }, Wait.Token);
            await added.WaitForCompletionAsync(Wait.Token);
            return added;
        }
    }

    [Fact]
    public async Task A_torrent_moves_while_it_downloads()
    {
        Metainfo metainfo = await _rig.MakeAsync([500_000, 500_000]);
        (Torrent seed, IPEndPoint seeder) = await _rig.SeedAsync(metainfo, uploadRate: 100_000);
        Torrent torrent =
            await _rig.Client(Remembering).AddAsync(metainfo, _rig.From(seeder) with { Directory = _rig.Folder["before"] }, Wait.Token);
        await Wait.UntilAsync(() => torrent.Status.VerifiedBytes > 0);

        seed.Limits = new TorrentLimits();
        await torrent.MoveAsync(_rig.Out, Wait.Token);
        await torrent.WaitForCompletionAsync(Wait.Token);

        _rig.AssertDownloaded();
        Assert.Equal(_rig.Out, torrent.Directory);
        Assert.Empty(Directory.GetFileSystemEntries(_rig.Folder["before"]));
    }

    [Fact]
    public async Task A_move_takes_its_requests_back_and_asks_again_afterwards()
    {
        Metainfo metainfo = await _rig.MakeAsync([Block.Size]);
        TorrentClient client = _rig.Client();
        Torrent torrent = await client.AddAsync(metainfo, _rig.From(), Wait.Token);
        await torrent.WaitForCheckAsync(Wait.Token);
        using ScriptedPeer peer = await ScriptedPeer.ConnectAsync(Rig.AddressOf(client), metainfo);
        await peer.OfferEverythingAsync();
        Block asked = await peer.ExpectBlockAsync(MessageType.Request);

        await torrent.MoveAsync(_rig.Folder["after"], Wait.Token);

        Assert.Equal(asked, await peer.ExpectBlockAsync(MessageType.Cancel));
        Assert.Equal(asked, await peer.ExpectBlockAsync(MessageType.Request));
    }

    [Fact]
    public async Task A_v2_file_that_another_torrent_holds_is_copied()
    {
        TorrentClient client = _rig.Client();
        await client.SeedAsync(
            _rig.Folder.Write("held.bin", TestData.Bytes(300_000)), new CreateOptions { Version = TorrentVersion.V2 }, null, Wait.Token);
        Metainfo metainfo = await _rig.MakeAsync([300_000, 1000], TorrentVersion.Hybrid);
        (_, IPEndPoint seeder) = await _rig.SeedAsync(metainfo);

        Torrent torrent = await client.AddAsync(metainfo, _rig.From(seeder), Wait.Token);
        await torrent.WaitForCompletionAsync(Wait.Token);

        _rig.AssertDownloaded();
        Assert.Equal(1000, torrent.Status.ReceivedBytes);
    }

    [Fact]
    public async Task A_close_right_after_a_change_of_selection_saves_the_state()
    {
        TorrentClient client = _rig.Client(Remembering);
        (Torrent torrent, Metainfo metainfo) = await DownloadAsync(client);

        torrent.Files[0].Priority = Priority.High;
        await client.CloseAsync(torrent, Wait.Token);

        Torrent again = await client.AddAsync(metainfo, _rig.From(), Wait.Token);
        await again.WaitForCheckAsync(Wait.Token);
        Assert.Equal(metainfo.Length, again.Status.ReceivedBytes);
    }

    [Fact]
    public async Task A_close_after_a_removal_brings_no_state_back()
    {
        TorrentClient client = _rig.Client(Remembering);
        (Torrent torrent, _) = await DownloadAsync(client);

        await Task.WhenAll(client.RemoveAsync(torrent, deleteData: true, Wait.Token), client.CloseAsync(torrent, Wait.Token));

        Assert.Empty(Directory.GetFiles(_rig.Folder["state"], "*", SearchOption.AllDirectories));
    }

    [Fact]
    public async Task Damage_that_a_recheck_found_is_not_forgotten_over_a_failure()
    {
        (Torrent torrent, _) = await _rig.SeedAsync(await _rig.MakeAsync([65536, 32768]));
        string path = torrent.Files[1].Location;
        DateTime written = File.GetLastWriteTimeUtc(path);
        await torrent.SaveStateAsync(Wait.Token);
        File.WriteAllBytes(path, new byte[32768]);
        File.SetLastWriteTimeUtc(path, written);
        await torrent.RecheckAsync(Wait.Token);

        torrent.Session.Lifecycle.Fail(new IOException("The disk has gone."));
        torrent.Resume();
        await torrent.WaitForCheckAsync(Wait.Token);

        Assert.Equal(65536, torrent.Status.VerifiedBytes);
    }

    [Fact]
    public async Task A_failed_torrent_takes_its_record_along_when_it_moves()
    {
        TorrentClient client = _rig.Client(Remembering);
        (Torrent torrent, Metainfo metainfo) = await DownloadAsync(client);
        await torrent.Files[0].RenameAsync("set/renamed.bin", Wait.Token);
        torrent.Session.Lifecycle.Fail(new IOException("The disk is full."));

        await torrent.MoveAsync(_rig.Folder["roomy"], Wait.Token);
        await client.CloseAsync(torrent, Wait.Token);

        Torrent again = await client.AddAsync(metainfo, new AddOptions { Directory = _rig.Folder["roomy"] }, Wait.Token);
        await again.WaitForCheckAsync(Wait.Token);
        Assert.Equal((metainfo.Length, "set/renamed.bin"), (again.Status.ReceivedBytes, again.Files[0].Path));
    }

    public ValueTask DisposeAsync() => _rig.DisposeAsync();

    private async Task<(Torrent, Metainfo)> DownloadAsync(TorrentClient client)
    {
        Metainfo metainfo = await _rig.MakeAsync([65536, 32768]);
        Torrent torrent = await client.AddAsync(metainfo.ToMagnetLink(), _rig.From((await _rig.SeedAsync(metainfo)).Address), Wait.Token);
        await torrent.WaitForCompletionAsync(Wait.Token);
        return (torrent, metainfo);
    }

    private sealed class FillingStorage : IStorageProvider, ITorrentStorage
    {
        private ITorrentStorage _inner;
        private long _room;

        public long Room { set => _room = value; }

        public ITorrentStorage Open(Metainfo torrent, string directory)
        {
            _inner = new MemoryStorage().Open(torrent, directory);
            return this;
        }

        public ValueTask WriteAsync(int file, long offset, ReadOnlyMemory<byte> data, CancellationToken cancellationToken) =>
            Interlocked.Add(ref _room, -data.Length) < 0
                ? throw new DiskFullException("memory")
                : _inner.WriteAsync(file, offset, data, cancellationToken);

        public ValueTask<int> ReadAsync(int file, long offset, Memory<byte> buffer, CancellationToken cancellationToken) =>
            _inner.ReadAsync(file, offset, buffer, cancellationToken);

        public ValueTask<FileStamp> GetStampAsync(int file, CancellationToken cancellationToken) =>
            _inner.GetStampAsync(file, cancellationToken);

        public ValueTask FlushAsync(CancellationToken cancellationToken) => default;

        public ValueTask DeleteAsync(CancellationToken cancellationToken) => default;

        public ValueTask DisposeAsync() => default;
    }
}
