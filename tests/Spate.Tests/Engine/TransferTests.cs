using System.Net;
using Spate.Metadata;
using Spate.Storage;

namespace Spate.Tests.Engine;

public sealed class TransferTests : IAsyncDisposable
{
    private readonly Rig _rig = new();

    public static TheoryData<TorrentVersion> Versions => [TorrentVersion.V1, TorrentVersion.V2, TorrentVersion.Hybrid];

    [Theory]
    [MemberData(nameof(Versions))]
    public async Task A_magnet_link_brings_every_file(TorrentVersion version)
    {
        Metainfo metainfo = await _rig.MakeAsync([700_001, 0, 1, 32768, 16385, 300_000], version);
        (Torrent seed, IPEndPoint seeder) = await _rig.SeedAsync(metainfo);

        Torrent torrent = await _rig.Client().AddAsync(metainfo.ToMagnetLink(), _rig.From(seeder), Wait.Token);
        await torrent.WaitForCompletionAsync(Wait.Token);

        _rig.AssertDownloaded();
        TorrentStatus status = torrent.Status;
        Assert.Equal(
            (TorrentState.Seeding, 1, metainfo.Length, 0), (status.State, status.Progress, status.VerifiedBytes, status.WastedBytes));
        Assert.Equal((metainfo.Length, metainfo.Length), (status.ReceivedBytes, seed.Status.UploadedBytes));
    }

    [Theory]
    [MemberData(nameof(Versions))]
    public async Task Empty_files_exist_at_completion_and_the_torrent_seeds(TorrentVersion version)
    {
        Metainfo metainfo = await _rig.MakeAsync([0, 1, 0], version);
        (_, IPEndPoint seeder) = await _rig.SeedAsync(metainfo);

        Torrent torrent = await _rig.Client().AddAsync(metainfo, _rig.From(seeder), Wait.Token);
        await torrent.WaitForCompletionAsync(Wait.Token);

        _rig.AssertDownloaded();
        Assert.Equal(TorrentState.Seeding, torrent.Status.State);
    }

    [Theory]
    [InlineData(TorrentVersion.V2)]
    [InlineData(TorrentVersion.Hybrid)]
    public async Task Metadata_alone_comes_with_its_piece_layers_and_no_payload(TorrentVersion version)
    {
        Metainfo metainfo = await _rig.MakeAsync([9 << 20, 100_000], version, pieceLength: 16384);
        (_, IPEndPoint seeder) = await _rig.SeedAsync(metainfo);

        Torrent torrent = await _rig.Client()
            .AddAsync(metainfo.Hashes.Primary.ToString(), _rig.From(seeder) with { MetadataOnly = true }, Wait.Token);
        await torrent.WaitForMetadataAsync(Wait.Token);

        Assert.Equal(metainfo.Hashes, torrent.Hashes);
        Assert.Empty(Metainfo.Parse(torrent.Metainfo.ToBytes()).PieceHashes.MissingLayers());
        Assert.Equal(0, torrent.Status.ReceivedBytes);
        Assert.False(Directory.Exists(_rig.Out));
    }

    [Theory]
    [MemberData(nameof(Versions))]
    public async Task Pieces_larger_than_the_memory_budget_go_through_storage(TorrentVersion version)
    {
        Metainfo metainfo = await _rig.MakeAsync([9 << 20, 70_000], version, pieceLength: 4 << 20);
        (_, IPEndPoint seeder) = await _rig.SeedAsync(metainfo);
        TorrentClient client = _rig.Client(Rig.Plain with { MemoryBudget = 1 << 20 });

        Torrent torrent = await client.AddAsync(metainfo, _rig.From(seeder), Wait.Token);
        long most = 0;
        await Wait.UntilAsync(() =>
            (most = Math.Max(most, client.Status.BufferedBytes)) >= 0 && torrent.Status.State == TorrentState.Seeding);

        _rig.AssertDownloaded();
        Assert.InRange(most, 0, 1 << 20);
    }

    [Fact]
    public async Task Downloaders_trade_with_each_other()
    {
        Metainfo metainfo = await _rig.MakeAsync([2 << 20]);
        (Torrent seed, IPEndPoint seeder) = await _rig.SeedAsync(metainfo);
        TorrentClient first = _rig.Client(Rig.Plain with { UsePeerExchange = false }); // or the other two would meet
        Torrent middle = await first.AddAsync(metainfo, new AddOptions { Storage = new MemoryStorage(), OnDemand = true }, Wait.Token);
        Torrent last = await _rig.Client().AddAsync(metainfo.ToMagnetLink(), _rig.From(Rig.AddressOf(first)), Wait.Token);
        await last.WaitForCheckAsync(Wait.Token);

        middle.AddPeer(seeder);
        middle.SetFilePriorities(_ => Priority.Normal);
        await last.WaitForCompletionAsync(Wait.Token);

        _rig.AssertDownloaded();
        Assert.Equal((metainfo.Length, metainfo.Length), (seed.Status.UploadedBytes, middle.Status.UploadedBytes));
    }

    [Fact]
    public async Task A_seed_calls_a_downloader_over_IPv6()
    {
        Metainfo metainfo = await _rig.MakeAsync([200_000]);
        (Torrent seed, _) = await _rig.SeedAsync(metainfo);
        TorrentClient client = _rig.Client();
        Torrent torrent = await client.AddAsync(metainfo.ToMagnetLink(), _rig.From(), Wait.Token);

        seed.AddPeer(new IPEndPoint(IPAddress.IPv6Loopback, client.Port));
        await torrent.WaitForCompletionAsync(Wait.Token);

        _rig.AssertDownloaded();
    }

    [Fact]
    public async Task A_file_a_buffer_and_a_stream_can_be_seeded()
    {
        byte[] data = TestData.Bytes(100_000);
        TorrentClient seeder = _rig.Client();
        Torrent[] seeds =
        [
            await seeder.SeedAsync(_rig.Folder.Write("file.bin", data), cancellationToken: Wait.Token),
            await seeder.SeedAsync("buffer.bin", data, cancellationToken: Wait.Token),
            await seeder.SeedAsync("stream.bin", new MemoryStream(data), cancellationToken: Wait.Token),
        ];

        TorrentClient client = _rig.Client(Rig.Plain with { Storage = new MemoryStorage() });
        foreach (Torrent seed in seeds)
        {
            Assert.Equal(TorrentState.Seeding, seed.Status.State);
            Torrent torrent =
                await client.AddAsync(seed.MagnetLink.ToString(), _rig.From(new DnsEndPoint("localhost", seeder.Port)), Wait.Token);
            await torrent.WaitForMetadataAsync(Wait.Token);
            Assert.Equal(data, await torrent.Files[0].ReadAllBytesAsync(Wait.Token));
        }

        Assert.Equal(["file.bin", "buffer.bin", "stream.bin"], client.Torrents.Select(torrent => torrent.Name));
        Assert.Equal((3, 1, 300_000), (client.Status.Torrents, client.Status.Progress, client.Status.ReceivedBytes));
        Assert.Equal(1, seeder.Status.Ratio);
        Assert.False(Directory.Exists(_rig.Out));
    }

    [Theory]
    [InlineData(100_000)]
    [InlineData(100_001)]
    public async Task Seeding_a_buffer_never_replaces_another_file(int length)
    {
        byte[] mine = new byte[length], other = new byte[100_000];
        other[^1] = 1;
        string path = _rig.Folder.Write("out/a.bin", mine);
        AddOptions options = _rig.From() with { Storage = new FileStorage() };
        TorrentClient client = _rig.Client();

        IOException error = await Assert.ThrowsAsync<IOException>(() => client.SeedAsync("a.bin", other, null, options, Wait.Token));

        Assert.Contains("exists already", error.Message);
        Assert.Equal(mine, await File.ReadAllBytesAsync(path, Wait.Token));
        Assert.Equal(TorrentState.Seeding, (await client.SeedAsync("a.bin", mine, null, options, Wait.Token)).Status.State);
        Assert.Equal(TorrentState.Seeding, (await client.SeedAsync("b.bin", other, null, options, Wait.Token)).Status.State);
    }

    public ValueTask DisposeAsync() => _rig.DisposeAsync();
}
