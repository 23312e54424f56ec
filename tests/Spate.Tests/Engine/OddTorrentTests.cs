using System.Net;
using System.Security.Cryptography;
using System.Text;
using Spate.Metadata;
using Spate.Storage;
using Spate.Tests.Storage;
using Spate.Wire;
using static Spate.Testing.RawTorrent;

namespace Spate.Tests.Engine;

/// <summary>Torrents that trip other clients, taken through a swarm.</summary>
public sealed class OddTorrentTests : IAsyncDisposable
{
    private readonly Rig _rig = new();

    [Fact]
    public async Task Peers_get_the_original_bytes_of_an_info_with_unordered_and_repeated_keys() =>
        await AssertMetadataPassesAsync(Encode(SingleFile("a", ("x", 1), ("x", 2))));

    [Fact]
    public async Task A_magnet_of_166000_files_resolves()
    {
        string filler = new('x', 100);
        byte[] info = Encode(
            Folder("t", [.. Enumerable.Range(0, 166_000).Select(i => Entry(900, "a", "b", $"{i % 500}", $"{filler}{i}"))]));

        Assert.InRange(info.Length, 22 << 20, 26 << 20);
        Assert.Equal(166_000, (await AssertMetadataPassesAsync(info)).Files.Count);
    }

    [Fact]
    public async Task A_magnet_of_703000_pieces_resolves()
    {
        byte[] info = Encode(Folder("t", Entry(703_000L * PieceLength, "a")));

        Assert.Equal(703_000, (await AssertMetadataPassesAsync(info)).PieceCount);
    }

    [Fact]
    public async Task Names_that_clash_or_are_too_long_are_found_again_after_a_restart()
    {
        string[] texts = ["ReadMe.txt", "readme.txt", new string('漢', 100) + "1.bin", new string('漢', 100) + "2.bin", new string('x', 243)];
        using Sample sample = Sample.Named(20_000, [[0xFF, 0xFE], [0xFE, 0xFF], .. texts.Select(Encoding.UTF8.GetBytes)]);
        byte[][] contents = [.. sample.Space.Chunk(20_000)];
        foreach (MetainfoFile file in sample.Torrent.Files)
        {
            _rig.Folder.Write($"source/{file.Path}", contents[file.Index]);
        }

        (Torrent seed, IPEndPoint seeder) = await _rig.SeedAsync(sample.Torrent);
        ClientOptions remembering = Rig.Plain with { StateDirectory = _rig.Folder["state"] };
        await using (var first = new TorrentClient(remembering))
        {
            await (await first.AddAsync(sample.Torrent.ToMagnetLink(), _rig.From(seeder), Wait.Token)).WaitForCompletionAsync(Wait.Token);
        }

        await seed.PauseAsync(Wait.Token);
        Torrent restarted = await _rig.Client(remembering).AddAsync(sample.Torrent.ToMagnetLink(), _rig.From(), Wait.Token);
        await restarted.WaitForCompletionAsync(Wait.Token);

        Assert.Equal(contents, restarted.Files.Select(file => File.ReadAllBytes(file.Location)));
        Assert.Equal(contents.Length, Directory.GetFiles(_rig.Out, "*", SearchOption.AllDirectories).Length);
        Assert.EndsWith("/" + texts[^1], restarted.Files[^1].Path);
    }

    [Fact]
    public async Task A_piece_of_256_MiB_passes_through_a_budget_of_8()
    {
        const int Piece = 256 << 20;
        string path = _rig.Folder.Write("source/disk.img", TestData.Bytes(100_000));
        await using (FileStream sparse = File.OpenWrite(path))
        {
            sparse.Position = Piece - 10;
            sparse.Write(TestData.Bytes(20));
        }

        Metainfo metainfo = await TorrentCreator.CreateAsync(path, new CreateOptions { PieceLength = Piece }, null, Wait.Token);
        (_, IPEndPoint seeder) = await _rig.SeedAsync(metainfo);
        TorrentClient client = _rig.Client(Rig.Plain with { MemoryBudget = 8 << 20 });

        Torrent torrent = await client.AddAsync(metainfo.ToMagnetLink(), _rig.From(seeder), Wait.Token);
        long most = 0;
        await Wait.UntilAsync(() =>
        {
            most = Math.Max(most, client.Status.BufferedBytes);
            return torrent.Status.State == TorrentState.Seeding;
        });

        Assert.InRange(most, 0, 8 << 20);
        Assert.Empty(await TorrentVerifier.VerifyAsync(metainfo, _rig.Out, null, Wait.Token));
    }

    [Fact]
    [Limit]
    public async Task A_magnet_with_pieces_past_the_limit_fails_by_that_limits_name_and_stays_listed()
    {
        byte[] info = Encode(SingleFile("a", ("piece length", 1L << 31)));
        var hash = new InfoHash(SHA1.HashData(info));
        TorrentClient client = _rig.Client();
        Torrent torrent = await client.AddAsync($"{hash}", _rig.From(), Wait.Token);
        using ScriptedPeer peer = await ScriptedPeer.ConnectAsync(Rig.AddressOf(client), hash);

        await peer.OfferAsync([Extension.Metadata], metadataSize: info.Length);
        await peer.ExpectAsync(Extension.Metadata);
        byte[] header = new MetadataMessage(MetadataMessageType.Data, 0, info.Length).ToBytes();
        await peer.SendAsync(messages => messages.Extended(1, header, info));

        Exception error = await Assert.ThrowsAsync<InvalidTorrentException>(() => torrent.WaitForMetadataAsync(Wait.Token));
        Assert.Contains("512 MiB", error.Message);
        Assert.Equal(TorrentState.Failed, Assert.Single(client.Torrents).Status.State);
    }

    public ValueTask DisposeAsync() => _rig.DisposeAsync();

    private async Task<Metainfo> AssertMetadataPassesAsync(byte[] info)
    {
        TorrentClient holder = _rig.Client(Rig.Plain with { Storage = new MemoryStorage() });
        await holder.AddAsync(Metainfo.FromInfo(info, null), new AddOptions { OnDemand = true }, Wait.Token);

        AddOptions options = _rig.From(Rig.AddressOf(holder)) with { MetadataOnly = true };
        Torrent torrent = await _rig.Client().AddAsync(Convert.ToHexString(SHA1.HashData(info)), options, Wait.Token);
        await torrent.WaitForMetadataAsync(Wait.Token);

        Assert.True(torrent.Metainfo.InfoBytes.Span.SequenceEqual(info));
        return torrent.Metainfo;
    }
}
