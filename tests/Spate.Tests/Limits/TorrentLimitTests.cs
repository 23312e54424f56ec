using Spate.Metadata;
using static Spate.Testing.Bulk;

namespace Spate.Tests.Limits;

[Limit]
public sealed class TorrentLimitTests : IDisposable
{
    private const string Rest = "4:name1:a12:piece lengthi16384e6:pieces20:01234567890123456789e";
    private const string Info = $"4:infod6:lengthi1e{Rest}";
    private const string Files = "d4:infod5:filesld6:lengthi1e4:pathl1:aee";
    private const string Tree = "d4:infod9:file treed";
    private const string TreeEnd = "1:zd0:d6:lengthi1e11:pieces root32:01234567890123456789012345678901eee"
        + "12:meta versioni2e4:name1:a12:piece lengthi16384eee";

    private static readonly Dictionary<string, (Bulk Torrent, string Cause)> Past = new()
    {
        ["size"] = (new($"d7:comment{64 * MiB}:", "x", 64 * MiB, $"{Info}e"), "64 MiB"),
        ["tiny strings"] = (Filling(64 * MiB, "d1:al", "0:", $"e{Info}e"), "10000000"),
        ["tiny lists"] = (Filling(64 * MiB, "d1:al", "le", $"e{Info}e"), "10000000"),
        ["nesting"] = (Filling(64 * MiB, "d1:a", "l"), "limit of 108"),
        ["digits"] = (Filling(64 * MiB, "d1:ai", "1"), "1024 digits"),
        ["one key too many"] = (new("d", "7:#0:", 1001, $"{Info}e"), "1,000"),
        ["millions of keys"] = (Filling(64 * MiB, "d", "7:#i0e", $"{Info}e"), "1,000"),
        ["files"] = (new(Files, "d6:lengthi0e4:pathl39:#01234567890123456789012345678901ee", 1_000_000, $"e{Rest}e"), "1,000,000"),
        ["files in a tree"] = (new(Tree, "7:#d0:d6:lengthi0eee", 1_000_000, TreeEnd), "1,000,000"),
        ["folders"] = (new(Files, "d6:lengthi0e4:pathl7:#1:aee", 250_001, $"e{Rest}e"), "250,000"),
        ["levels"] = (new($"{Files}d6:lengthi0e4:pathl", "1:a", 9_000_000, $"eee{Rest}e"), "limit of 100"),
        ["name"] = (new($"{Files}d6:lengthi0e4:pathl{63 * MiB}:", "x", 63 * MiB, $"eee{Rest}e"), "4,096"),
        ["pieces"] = (new(Files, $"d6:lengthi{16384L << 22}e4:pathl1:bee", 1, $"e{Rest}e"), "4,194,304"),
        ["piece length"] = (new("d4:infod6:lengthi1e", "12:piece lengthi536870913e", 1, $"{Rest}e"), "512 MiB"),
    };

    private static readonly Dictionary<string, (Bulk Torrent, Func<Metainfo, int> Count, int Kept)> Within = new()
    {
        ["files"] = (new(Files, "d6:lengthi0e4:pathl7:#ee", 999_999, $"e{Rest}e"), torrent => torrent.PieceCount, 1),
        ["tiny lists"] = (new("d1:al", "le", 9_999_900, $"e{Info}e"), torrent => torrent.Files.Count, 1),
        ["trackers"] = (Filling(64 * MiB, "d13:announce-listl", "l20:udp://#.test:1e", $"e{Info}e"), Trackers, 2000),
        ["one tracker over and over"] = (Filling(64 * MiB, "d13:announce-listll", "9:udp://a:1", $"ee{Info}e"), Trackers, 1),
        ["a long tracker"] = (new($"d8:announce{(63 * MiB) + 9}:http://a/", "x", 63 * MiB, $"{Info}e"), Trackers, 0),
        ["web seeds"] = (Filling(64 * MiB, $"d{Info}8:url-listl", "16:http://a/#", "ee"), torrent => torrent.WebSeeds.Count, 2000),
        ["web seeds that are none"] = (Filling(64 * MiB, $"d{Info}8:url-listl", "7:#", "ee"), torrent => torrent.WebSeeds.Count, 0),
        ["nodes"] = (Filling(63 * MiB, $"d{Info}5:nodesl", "l12:#.testi1ee", "ee"), torrent => torrent.DhtNodes.Count, 2000),
    };

    private readonly TempFolder _folder = new();

    public static TheoryData<string> PastNames => [.. Past.Keys];

    public static TheoryData<string> WithinNames => [.. Within.Keys];

    [Theory]
    [MemberData(nameof(PastNames))]
    public async Task Refuses(string what) =>
        Assert.Contains(Past[what].Cause, (await Assert.ThrowsAsync<InvalidTorrentException>(() => ReadAsync(Past[what].Torrent))).Message);

    [Theory]
    [MemberData(nameof(WithinNames))]
    public async Task Keeps_what_is_within_the_limit(string what) =>
        Assert.Equal(Within[what].Kept, Within[what].Count(await ReadAsync(Within[what].Torrent)));

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Refuses_a_gzip_bomb(bool packedTwice)
    {
        byte[] member = new Bulk("d1:al", "0:", 8 * MiB).ToBytes(gzip: true);
        byte[] bomb = [.. Enumerable.Repeat(member, 64).SelectMany(bytes => bytes)];
        bomb = packedTwice ? TestData.Gzip(bomb) : bomb;
        LimitAttribute.RestartClock();
        Assert.Contains("64 MiB", Assert.Throws<InvalidTorrentException>(() => TorrentSource.FromBytes(bomb)).Message);
    }

    public void Dispose() => _folder.Dispose();

    private static int Trackers(Metainfo torrent) => torrent.Trackers.Sum(tier => tier.Count);

    private async Task<Metainfo> ReadAsync(Bulk torrent)
    {
        string path = torrent.SaveIn(_folder);
        LimitAttribute.RestartClock();
        return (await TorrentSource.FromFile(path).ReadFileAsync(Wait.Token)).Metainfo;
    }
}
