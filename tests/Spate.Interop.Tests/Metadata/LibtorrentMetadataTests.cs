using System.Net;
using System.Text.Json;
using Spate.Metadata;

namespace Spate.Interop.Tests.Metadata;

public class LibtorrentMetadataTests
{
    private const int PieceLength = 32768;

    // Names whose order differs by path and by segment, and in UTF-8 and UTF-16.
    private static readonly (string Path, int Length)[] Files =
    [
        ("t/z", 5), ("t/a/b", 100_000), ("t/a.b/c", 7), ("t/a-e", 0), ("t/B", PieceLength), ("t/a b/What? A: b", 1), ("t/😀", 2),
        ("t/\uff21", 3),
        ("t/a/0/empty", 0), ("one/only", 70_000), ("single.bin", 70_000),
    ];

    [Theory]
    [InlineData(TorrentVersion.V1)]
    [InlineData(TorrentVersion.V2)]
    [InlineData(TorrentVersion.Hybrid)]
    public async Task Reads_what_libtorrent_makes_and_writes_the_same(TorrentVersion version)
    {
        using var folder = new TempFolder();
        await using Libtorrent libtorrent = await Libtorrent.StartAsync();
        Array.ForEach(Files, file => folder.Write(file.Path, TestData.Bytes(file.Length, file.Path.Length)));
        foreach (string name in new[] { "t", "one", "single.bin" })
        {
            string magnet = await libtorrent.CreateAsync(
                folder[name], folder["made.torrent"], $"{version}".ToLowerInvariant(), PieceLength);
            Metainfo theirs = Metainfo.Parse(await File.ReadAllBytesAsync(folder["made.torrent"], Wait.Token));
            JsonElement listed = await libtorrent.RunAsync($$"""
                files = lt.torrent_info({{JsonSerializer.Serialize(folder["made.torrent"])}}).files()
                result = [f"{i} {files.file_path(i)} {files.file_size(i)}" for i in range(files.num_files()) if not files.file_flags(i) & 1]
                """);

            Assert.Equal(listed.Deserialize<string[]>(), theirs.Files.Select(file => $"{file.ListedIndex} {file.Path} {file.Length}"));
            Assert.Equal(MagnetLink.Parse(magnet).Hashes, theirs.Hashes);
            Assert.Empty(theirs.PieceHashes.MissingLayers());
            Assert.Equal(theirs.Hashes, Rewrite(theirs, name).Hashes);
        }
    }

    [Fact]
    public async Task Libtorrent_reads_an_edited_torrent_and_its_magnet_link()
    {
        using var folder = new TempFolder();
        await using Libtorrent libtorrent = await Libtorrent.StartAsync();
        await libtorrent.CreateAsync(folder.Write("a & b+é.bin", TestData.Bytes(100_000)), folder["a.torrent"], "hybrid", PieceLength);
        string[] urls = ["http://a.example/announce?k=1&p=%2B", "udp://b.example:1", "http://seed.example/a%20b"];
        Metainfo torrent = Metainfo.Parse(await File.ReadAllBytesAsync(folder["a.torrent"], Wait.Token))
            .WithTrackers([[new(urls[0])], [new(urls[1])]]).WithWebSeeds([new(urls[2])]).WithComment("é");
        await torrent.SaveAsync(folder["a.torrent"], Wait.Token);
        MagnetLink link = torrent.ToMagnetLink() with { Peers = [new IPEndPoint(IPAddress.IPv6Loopback, 7)], SelectedFiles = [(1, 2)] };

        JsonElement seen = await libtorrent.RunAsync($$"""
            info = lt.torrent_info({{JsonSerializer.Serialize(folder["a.torrent"])}})
            link = lt.parse_magnet_uri({{JsonSerializer.Serialize(link.ToString())}})
            result = [
                [str(info.info_hashes().v1), str(info.info_hashes().v2), info.name(), *[t.url for t in info.trackers()],
                    info.web_seeds()[0]["url"]],
                [str(link.info_hashes.v1), str(link.info_hashes.v2), link.name, *link.trackers, *link.url_seeds],
                [info.comment(), str(link.peers), str([priority > 0 for priority in link.file_priorities])],
            ]
            """);

        string[] expected = [$"{torrent.Hashes.V1}", $"{torrent.Hashes.V2}", "a & b+é.bin", .. urls];
        Assert.Equal([expected, expected, ["é", "[('::1', 7)]", "[False, True, True]"]], seen.Deserialize<string[][]>());
    }

    private static Metainfo Rewrite(Metainfo torrent, string name)
    {
        IEnumerable<NewFile> files = torrent.Files.Select(file =>
        {
            ReadOnlyMemory<byte> root = torrent.RootOf(file.Index);
            byte[] layer = torrent.PieceHashes.CompleteLayers
                .FirstOrDefault(each => each.Root.Span.SequenceEqual(root.Span))?.Hashes.ToArray();
            string[] path = torrent.Name == name ? file.Path.Split('/')[1..] : [file.Name];
            return new NewFile(path, file.Length) { Root = root, PieceLayer = layer };
        });
        int v1Count = torrent.PieceHashes.HasV1 ? torrent.PieceCount : 0;
        byte[] pieces = [.. Enumerable.Range(0, v1Count).SelectMany(i => torrent.PieceHashes.V1(i).ToArray())];

        // For v1, libtorrent keeps the order in which the disk lists the files.
        NewFile[] ordered = torrent.Version == TorrentVersion.V1 ? [.. files] : MetainfoWriter.Order(files.Reverse(), file => file.Path);
        return new MetainfoWriter(name, torrent.Version, PieceLength).Write(ordered, pieces);
    }
}
