using System.Text;
using CsCheck;
using Spate.Metadata;
using Spate.Metadata.Naming;
using static Spate.Testing.RawTorrent;

namespace Spate.Tests.Metadata;

public class SafeNameTests
{
    [Theory]
    [InlineData("GBK", 936, "别的世界.txt")]
    [InlineData("gb2312", 936, "茅.txt")]
    [InlineData("Big5", 950, "許功蓋.txt")]
    [InlineData("Shift_JIS", 932, "表ソ能.txt")]
    [InlineData("SJIS", 932, "日本語.txt")]
    [InlineData("EUC-KR", 949, "똠방각하.txt")]
    [InlineData("cp1251", 1251, "Война и мир.txt")]
    [InlineData("KOI8-R", 20866, "Война.txt")]
    [InlineData("ISO-8859-1", 1252, "café – menu.txt")]
    [InlineData("GBK", 65001, "别的世界.txt")]
    [InlineData("UTF-16", 65001, "café.txt")]
    [InlineData("no such thing", 65001, "café.txt")]
    public void Reads_names_in_the_declared_encoding_unless_they_are_plainly_utf8(string declared, int codePage, string name)
    {
        byte[] raw = (CodePagesEncodingProvider.Instance.GetEncoding(codePage) ?? Encoding.UTF8).GetBytes(name);
        Metainfo torrent = Metainfo.Parse(Torrent(Folder("t", Entry(1, raw)), ("comment", raw), ("encoding", declared)));

        Assert.Equal($"t/{name}", torrent.Files[0].Path);
        Assert.Equal($"t/{name}", Metainfo.Parse(torrent.ToBytes()).Files[0].Path);
        Assert.Equal(raw, torrent.RawPathOf(0)[1]);
    }

    [Fact]
    public void Prefers_the_utf8_keys_when_they_are_utf8()
    {
        byte[] gbk = [0xca, 0xc0, 0xbd, 0xe7];
        (string, object)[] info = Folder(gbk, [("path.utf-8", List("良")), .. Entry(1, gbk)], [("path.utf-8", List(gbk)), .. Entry(1, gbk)]);
        Assert.Equal(["名/良", "名/世界"], Paths(Torrent([("name.utf-8", "名"), .. info], ("codepage", 936))));
    }

    [Fact]
    public void Names_that_clash_get_a_file_each_and_never_displace_a_sound_name()
    {
        byte[] torrent = Torrent(Folder(
            "t",
            Entry(1, new byte[] { 0xff, (byte)'a' }), Entry(1, new byte[] { 0xfe, (byte)'a' }), Entry(1, "_a"),
            Entry(1, "ReadMe.txt"), Entry(1, "readme.txt"), Entry(1, "readme.1.txt"),
            Entry(1, "dir"), Entry(1, "Dir", "x"), Entry(1, "DIR", "x")));

        string[] expected =
            ["t/_a.1", "t/_a.2", "t/_a", "t/ReadMe.txt", "t/readme.2.txt", "t/readme.1.txt", "t/dir.1", "t/Dir/x", "t/DIR/x.1"];
        Assert.Equal(expected, Paths(torrent));
        Assert.Equal(expected, Paths(Metainfo.Parse(torrent).ToBytes()));
    }

    [Fact]
    public void Any_number_of_equal_names_is_told_apart()
    {
        string[] paths = Paths(Torrent(Folder("t", [.. Enumerable.Range(0, 40_000).Select(i => Entry(1, i % 2 == 0 ? "a" : $"a.{i}"))])));
        Assert.Equal(40_000, paths.Distinct().Count());
    }

    [Fact]
    public void Shortens_only_what_is_too_long_for_the_system()
    {
        string cjk = new('世', 100);
        string fits = new string('a', 251) + ".mkv";
        byte[] torrent = Torrent(Folder("t", Entry(1, cjk + "1.mkv"), Entry(1, cjk + "2.mkv"), Entry(1, fits)));

        Assert.Equal([$"t/{cjk[..83]}.mkv", $"t/{cjk[..83]}.1.mkv", $"t/{fits}"], Paths(torrent));
        Assert.Equal([$"t/{cjk}1.mkv", $"t/{cjk}2.mkv", $"t/{fits}"], Paths(torrent, NameRules.Windows));
    }

    [Theory]
    [InlineData("foo/bar.zip", "foo_bar.zip", "foo_bar.zip")]
    [InlineData("../../x", ".._.._x", ".._.._x")]
    [InlineData("/etc/passwd", "_etc_passwd", "_etc_passwd")]
    [InlineData("C:\\x", "C__x", "C__x")]
    [InlineData("What? A: \"b\"", "What? A: \"b\"", "What_ A_ _b_")]
    [InlineData("nul .txt", "nul .txt", "_nul .txt")]
    [InlineData("COM¹", "COM¹", "_COM¹")]
    [InlineData(".. ", ".. ", ".._")]
    [InlineData("a\0\u001b[2J\u202egpj.exe", "a__[2J_gpj.exe", "a__[2J_gpj.exe")]
    public void Changes_a_name_as_far_as_each_system_needs(string name, string onLinux, string onWindows)
    {
        Assert.Equal([onLinux], Paths(Torrent(SingleFile(name))));
        Assert.Equal([onWindows], Paths(Torrent(SingleFile(name)), NameRules.Windows));
    }

    [Fact]
    public void Loads_odd_paths()
    {
        Metainfo torrent = Metainfo.Parse(Torrent(Folder(
            "t", Entry(0, "dir", ""), Entry(1, "", ".", "..", "a"), Entry(1, "b", ""), Dict(("length", 1), ("path", "c")))));

        Assert.Equal(["t/dir"], torrent.EmptyFolders);
        Assert.Equal(["t/a", "t/b/_", "t/c"], torrent.Files.Select(file => file.Path));
    }

    [Theory]
    [InlineData("")]
    [InlineData("..")]
    [InlineData(7)]
    public void A_torrent_without_a_name_is_named_by_its_hash(object name)
    {
        Metainfo torrent = Metainfo.Parse(Torrent(Folder(name, Entry(1, "a"))));
        Assert.Equal($"{torrent.Hashes}/a", torrent.Files[0].Path);
    }

    [Fact]
    public void On_a_mac_composed_and_decomposed_accents_clash() => Assert.Equal(
        ["t/\u00e9", "t/e\u0301.1"], Paths(Torrent(Folder("t", Entry(1, "\u00e9"), Entry(1, "e\u0301"))), NameRules.MacOS));

    [Fact]
    public void No_name_leaves_its_folder_or_shares_a_file_on_any_system()
    {
        string[] parts =
        [
            "", ".", "..", "/", "\\", ":", "C:", " ", "a", "A", ".1", "_", "con", "\0", "\n", "é", "e\u0301", "😀", "\ufffe", "?",
            new('.', 254), new('世', 84),
        ];
        Gen<byte[]> name = Gen.Frequency((9, Gen.OneOf(parts).Select(Encoding.UTF8.GetBytes)), (1, Gen.Byte.Array[1, 2]))
            .Array[0, 3].Select(pieces => pieces.SelectMany(piece => piece).ToArray());
        Gen.Select(name, name.Array[1, 3].Array[1, 8]).Sample(
            (top, paths) =>
            {
                byte[] torrent = Torrent(Folder(top, [.. paths.Select(path => Entry(1, [.. path]))]));
                AssertSafe(Paths(torrent, NameRules.Linux), segment => Encoding.UTF8.GetByteCount(segment) <= 255);
                AssertSafe([.. Paths(torrent, NameRules.MacOS).Select(path => path.Normalize())], segment => segment.Length <= 255);
                AssertSafe(Paths(torrent, NameRules.Windows), segment =>
                    segment.Length <= 255 && segment.IndexOfAny([':', '?']) < 0 && segment[^1] is not ('.' or ' ')
                    && !segment.Split('.')[0].TrimEnd().Equals("con", StringComparison.OrdinalIgnoreCase));
            },
            iter: 3000,
            threads: 1);
    }

    private static void AssertSafe(string[] paths, Func<string, bool> isAllowed)
    {
        Assert.Single(paths.Select(path => path.Split('/')[0]).Distinct());
        Assert.Equal(paths.Length, paths.Distinct(StringComparer.OrdinalIgnoreCase).Count());
        Assert.DoesNotContain(paths, file => paths.Any(path => path.StartsWith(file + "/", StringComparison.OrdinalIgnoreCase)));
        Assert.All(paths.SelectMany(path => path.Split('/')), segment =>
            Assert.True(
                segment is not ("" or "." or "..") && !segment.Any(c => c == '\\' || char.IsControl(c)) && isAllowed(segment), segment));
    }

    private static string[] Paths(byte[] torrent, NameRules rules = null) =>
        [.. Metainfo.Parse(torrent).NameFiles(rules ?? NameRules.Linux).Files.Select(file => file.Path)];
}
