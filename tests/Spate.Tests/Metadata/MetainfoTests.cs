using System.Net;
using System.Security.Cryptography;
using System.Text;
using CsCheck;
using Spate.Metadata;
using static Spate.Testing.RawTorrent;

namespace Spate.Tests.Metadata;

public class MetainfoTests
{
    private const string A = "http://a.example/announce";
    private const string B = "udp://b.example:6969";

    private static readonly Dictionary<string, (byte[] Torrent, string Cause)> Broken = new()
    {
        ["truncated"] = (Torrent(SingleFile("a"))[..^9], "truncated"),
        ["no info"] = (Encode(Dict(("announce", A))), "without an info dictionary"),
        ["tracker reply"] = (Encode(Dict(("failure reason", "Bad\npasskey"))), "Bad passkey"),
        ["pieces of 2 GiB"] = (Torrent(SingleFile("a", ("piece length", 1L << 31))), "limit of 512 MiB"),
        ["pieces of 0"] = (Torrent(SingleFile("a", ("piece length", 0))), "piece length"),
        ["negative length"] = (Torrent(SingleFile("a", ("length", -1))), "length"),
        ["endless length"] = (Torrent(SingleFile("a", ("length", long.MaxValue))), "limit of 4,194,304"),
        ["too few hashes"] = (Torrent(SingleFile("a", ("length", PieceLength + 1))), "need 40"),
        ["no files"] = (Torrent(Folder("a")), "no files"),
        ["no data"] = (Torrent(Folder("a", Entry(0, "b"))), "empty"),
        ["no path"] = (Torrent(Folder("a", Entry(1))), "path"),
        ["number in path"] = (Torrent(Folder("a", Entry(1, 7, "b"))), "path"),
        ["deep path"] = (Torrent(Folder("a", Entry(1, [.. Enumerable.Repeat("d", 101)]))), "limit of 100"),
        ["long name"] = (Torrent(SingleFile(new string('n', 5000))), "limit of 4,096"),
        ["v3"] = (Torrent(SingleFile("a", ("meta version", 3))), "meta version 3"),
        ["v2 without root"] = (Torrent(Tree("a", ("b", Dict(("", Dict(("length", 1))))))), "pieces root"),
        ["v2 odd pieces"] = (Torrent([("piece length", 20000), .. Tree("a", ("b", Leaf(1)))]), "power of two"),
        ["halves differ in size"] = (Torrent([.. Folder("a", Entry(2, "b")), .. Tree("a", ("b", Leaf(1)))]), "different files"),
        ["halves differ in name"] = (Torrent([.. Folder("a", Entry(1, "c")), .. Tree("a", ("b", Leaf(1)))]), "different files"),
        ["halves differ in place"] = (
            Torrent([.. Folder("a", Entry(1, "b"), Entry(PieceLength, "c")), .. Tree("a", ("b", Leaf(1)), ("c", Leaf(PieceLength)))]),
            "different files"),
    };

    public static TheoryData<string> BrokenNames => [.. Broken.Keys];

    [Fact]
    public void Hashes_and_keeps_the_original_info_bytes_when_keys_are_unordered_or_repeated()
    {
        (string, object)[] info = [("zzz", 1), ("name", "first"), ("zzz", 2), .. SingleFile("second")];
        Metainfo torrent = Metainfo.Parse(Torrent(info, ("url-list", "http://seed.example/")));

        Assert.Equal(Convert.ToHexStringLower(SHA1.HashData(Encode(info))), torrent.Hashes.ToString());
        Assert.Equal(Encode(info), torrent.InfoBytes.ToArray());
        Assert.Equal(Encode(info), Metainfo.Parse(torrent.ToBytes()).InfoBytes.ToArray());
        Assert.Equal(("first", "http://seed.example/"), (torrent.Name, torrent.WebSeeds.Single().OriginalString));
    }

    [Theory]
    [InlineData("", "\n")]
    [InlineData("", "\0\0\0")]
    [InlineData("", "<!-- served in 0.01 s -->")]
    [InlineData("\r\n", "")]
    [InlineData("\ufeff", "\r\n")]
    public void Ignores_what_a_site_adds_around_the_torrent(string before, string after)
    {
        byte[] plain = Torrent(SingleFile("a"));
        byte[] served = [.. Encoding.UTF8.GetBytes(before), .. plain, .. Encoding.UTF8.GetBytes(after)];
        Assert.Equal(plain, Metainfo.Parse(served).ToBytes());
    }

    [Fact]
    public void Keeps_the_usable_trackers_whatever_shape_they_come_in()
    {
        Assert.Equal($"{A} | {B}", Trackers(("announce-list", List(List(A, A), List(), List(B, A)))));
        Assert.Equal($"{A} {B}", Trackers(("announce-list", $"{A},{B}")));
        Assert.Equal($"{A} {B}", Trackers(("announce", $"{A}\r\n{B}\r\n")));
        Assert.Equal($"{A} | {B}", Trackers(("announce-list", List(A, B))));
        Assert.Equal(B, Trackers(("announce-list", List(Dict(("url", A)), 7, List(List(B), "", "none", "/announce")))));
        Assert.Equal(A, Trackers(("announce", A), ("announce-list", Dict(("a", 1)))));
        Assert.Equal(B, Trackers(("announce", A), ("announce-list", List(List(B)))));
        Assert.Equal($"{A} {B}", Trackers(("announce", List(A, $" {B}\t"))));
        Assert.Equal($"{A}?k=1,2&next=http://c.example", Trackers(("announce", $"{A}?k=1,2&next=http://c.example")));
        Assert.Equal("", Trackers(("announce", 5)));

        static string Trackers(params (string, object)[] outer) => string.Join(
            " | ", Metainfo.Parse(Torrent(SingleFile("a"), outer)).Trackers
                .Select(tier => string.Join(' ', tier.Select(url => url.OriginalString))));
    }

    [Theory]
    [InlineData(1500000000L, 2017)]
    [InlineData(1500000000000L, 2017)]
    [InlineData("14 July 2017", null)]
    [InlineData(-1L, null)]
    [InlineData(0L, null)]
    [InlineData(long.MaxValue, null)]
    public void Shows_a_creation_date_only_if_it_makes_sense(object date, int? year) =>
        Assert.Equal(year, Metainfo.Parse(Torrent(SingleFile("a"), ("creation date", date))).CreationDate?.Year);

    [Fact]
    public void Other_keys_of_the_wrong_type_are_passed_over()
    {
        Metainfo torrent = Metainfo.Parse(Torrent(
            SingleFile("a", ("private", List()), ("source", 1), ("name.utf-8", 1)),
            ("comment", 1), ("created by", List()), ("encoding", 1), ("httpseeds", Dict()), ("piece layers", "x"),
            ("url-list", List("", 1, "file:///etc", "https://seed.example/a b")),
            ("nodes", List(List("192.0.2.1", 1), List("x", 99999), "node.example:2", 3))));

        Assert.Equal(("a", false, null, null), (torrent.Name, torrent.IsPrivate, torrent.Comment, torrent.CreatedBy));
        Assert.Equal("https://seed.example/a%20b", torrent.WebSeeds.Single().AbsoluteUri);
        Assert.Equal([IPEndPoint.Parse("192.0.2.1:1"), new DnsEndPoint("node.example", 2)], torrent.DhtNodes);
    }

    [Theory]
    [InlineData(TorrentVersion.V1)]
    [InlineData(TorrentVersion.V2)]
    [InlineData(TorrentVersion.Hybrid)]
    public void Lists_empty_files(TorrentVersion version)
    {
        Metainfo torrent = MadeTorrent.Of(version, PieceLength, [], [7], []);

        Assert.Equal([0L, 1, 0], torrent.Files.Select(file => file.Length));
        Assert.Equal((version, 1, 1), (torrent.Version, torrent.PieceCount, torrent.Layout.FileAt(0)));
        Assert.Equal(version == TorrentVersion.Hybrid ? PieceLength : 1, torrent.Layout.SizeOf(0));
    }

    [Fact]
    public void Padding_and_links_are_not_files_but_keep_their_place_and_number()
    {
        Metainfo torrent = Metainfo.Parse(Torrent(Folder(
            "t",
            Dict(("attr", "l"), ("path", List("out")), ("symlink path", List("..", "..", "etc"))),
            [("attr", "xh?"), .. Entry(10, "out", "run")],
            Dict(("attr", "p"), ("length", 20)),
            Entry(30, "_____padding_file_0_"),
            Entry(40, "b"))));

        Assert.Equal([("t/out/run", true), ("t/b", false)], torrent.Files.Select(file => (file.Path, file.IsExecutable)));
        Assert.Equal((50, 60), (torrent.Length, torrent.Layout.ExtentOf(1).Offset));
        Assert.Equal([false, true], torrent.Files.Select((torrent.ToMagnetLink() with { SelectedFiles = [(4, 4)] }).Selects));
    }

    [Fact]
    public void A_link_in_a_v2_tree_is_not_a_file()
    {
        (string, object)[] link = Dict(("", Dict(("attr", "l"), ("symlink path", List("..")))));
        Assert.Equal("t/b", Metainfo.Parse(Torrent(Tree("t", ("a", link), ("b", Leaf(1))))).Files.Single().Path);
    }

    [Theory]
    [InlineData(256 << 20, 3)]
    [InlineData(16384, 703_000)]
    public void Loads_very_large_and_very_many_pieces(int pieceLength, int count)
    {
        long length = (long)pieceLength * count;
        Metainfo torrent = Metainfo.Parse(
            Torrent(SingleFile("a", ("length", length), ("piece length", pieceLength), ("pieces", new byte[20 * count]))));
        Assert.Equal((count, pieceLength), (torrent.PieceCount, torrent.Layout.SizeOf(count - 1)));
    }

    [Fact]
    public void Loads_166000_files_from_a_file_and_from_peers()
    {
        string filler = new('x', 90);
        byte[] info = Encode(
            Folder("t", [.. Enumerable.Range(0, 166_000).Select(i => Entry(900, "a", "b", $"{i % 500}", "c", "d", $"{filler}{i}"))]));
        Metainfo fromPeers = Metainfo.FromInfo(info, null);
        Metainfo fromFile = Metainfo.Parse(fromPeers.ToBytes());

        Assert.True(info.Length > 22 << 20);
        Assert.Equal(fromPeers.Hashes, fromFile.Hashes);
        Assert.Equal($"t/a/b/499/c/d/{filler}165999", fromFile.Files[165_999].Path);
    }

    [Fact]
    public void Parsing_allocates_little_beyond_the_torrents_own_bytes()
    {
        byte[] bytes = Torrent(Folder("t", [.. Enumerable.Range(0, 1000).Select(i => Entry(1, "folder", $"file {i}"))]), ("announce", A));
        long least = Enumerable.Range(0, 5).Min(_ =>
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            Metainfo.Parse(bytes);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        });

        Assert.InRange(least - bytes.Length, 0, 140 * 1000);
    }

    [Theory]
    [MemberData(nameof(BrokenNames))]
    public void A_refusal_names_its_cause(string name) =>
        Assert.Contains(Broken[name].Cause, Assert.Throws<InvalidTorrentException>(() => Metainfo.Parse(Broken[name].Torrent)).Message);

    [Fact]
    public void Metadata_from_peers_takes_the_links_trackers_and_web_seeds()
    {
        Metainfo whole = MadeTorrent.Of(TorrentVersion.Hybrid, PieceLength, TestData.Bytes(40000));
        MagnetLink link = whole.ToMagnetLink() with { Trackers = [new(A), new(B)], WebSeeds = [new("http://seed.example/")] };
        Assert.Equal(link, Metainfo.Parse(Metainfo.FromInfo(whole.InfoBytes, link).ToBytes()).ToMagnetLink());
    }

    [Fact]
    public void Editing_touches_only_the_keys_that_it_is_about()
    {
        (string, object)[] info = [("z", 1), .. SingleFile("a")];
        (string, object) unknown = ("azureus_properties", Dict(("z", new byte[] { 255 }), ("a", 1)));
        Metainfo before = Metainfo.Parse(Torrent(info, ("comment.utf-8", "old"), ("announce", A), unknown));
        Metainfo after = before.WithTrackers([[new Uri(B)]]).WithComment("new").WithWebSeeds([new Uri(A)]);

        Assert.Equal(Encode(Dict(("announce", B), unknown, ("comment", "new"), ("info", info), ("url-list", List(A)))), after.ToBytes());
        Assert.Equal(("old", "new"), (before.Comment, after.Comment));
        Assert.Throws<ArgumentException>(() => before.WithWebSeeds([new Uri(B)]));
    }

    [Fact]
    public void A_mutated_torrent_is_refused_or_wholly_usable()
    {
        byte[][] seeds =
        [
            .. Enum.GetValues<TorrentVersion>().Select(version => MadeTorrent.Of(version, PieceLength, [], new byte[40000], [1]).ToBytes()),
            Torrent(
                Folder(
                    "t", Entry(5, "a", "b"), Entry(0, "c", ""), [("attr", "p"), .. Entry(9, "p")],
                    [("path.utf-8", List("é")), .. Entry(1, "e")]),
                ("announce-list", List(List(A, $"{A},{B}"))), ("codepage", 936), ("creation date", 1),
                ("encoding", "GBK"), ("nodes", List(List("::1", 1)))),
        ];
        Gen<byte> anyByte = Gen.OneOf(Gen.Byte, Gen.OneOf("0123456789-:ilde./"u8.ToArray()));
        Gen.Select(Gen.OneOf(seeds), Gen.Select(Gen.Int[0, 9999], Gen.Int[0, 5], anyByte).Array[1, 3]).Sample(
            (seed, edits) =>
            {
                List<byte> bytes = [.. seed];
                foreach ((int place, int kind, byte value) in edits)
                {
                    int at = place % bytes.Count;
                    bytes.RemoveRange(at, kind == 0 ? 0 : 1);
                    bytes.InsertRange(at, kind == 1 ? [] : new[] { value });
                }

                UseUnlessRefused([.. bytes]);
            },
            iter: 8000,
            threads: 1);
    }

    private static void UseUnlessRefused(byte[] bytes)
    {
        Metainfo torrent;
        try
        {
            torrent = Metainfo.Parse(bytes);
        }
        catch (InvalidTorrentException error)
        {
            Assert.DoesNotContain(error.Message, char.IsControl);
            return;
        }

        Assert.Equal(torrent.Length, torrent.Files.Sum(file => file.Length));
        Assert.Equal(torrent.Hashes, Metainfo.Parse(torrent.ToBytes()).Hashes);
        Assert.Equal(torrent.Hashes, MagnetLink.Parse(torrent.ToMagnetLink().ToString()).Hashes);
        Assert.InRange(torrent.Layout.SizeOf(torrent.PieceCount - 1), 1, torrent.PieceLength);
    }
}
