using System.Text.RegularExpressions;
using CsCheck;
using Spate.Bencode.Nodes;

namespace Spate.Bencode.Tests;

public partial class LibtorrentAgreementTests
{
    private const string Refused = "refused";

    [GeneratedRegex("(?<=i-?)[0-9]{19,}")]
    private static partial Regex LongInteger { get; }

    [Fact]
    public async Task Both_decode_canonical_data_alike() => Assert.DoesNotContain(Refused, await CompareAsync(Samples(Canonical64, 1000)));

    [Fact]
    public async Task Both_accept_and_refuse_the_same_damaged_data()
    {
        string[] results = await CompareAsync(Samples(Damaged(Canonical64), 4000));
        Assert.InRange(results.Count(result => result == Refused), 500, results.Length - 500);
    }

    [Fact]
    public async Task Both_decode_real_torrents_alike()
    {
        string[] files = Directory.GetFiles(Path.Combine(Require.Corpus(), "torrents"), "*.torrent");
        Assert.NotEmpty(files);
        Assert.DoesNotContain(Refused, await CompareAsync([.. files.Select(File.ReadAllBytes)]));
    }

    private static byte[][] Samples(Gen<string> samples, int count) =>
        [.. samples.Array[count].Single().Where(IsComparable).Select(Bytes)];

    // libtorrent reads an integer as 0, or refuses it, once its digits exceed 63 bits.
    // Of repeated keys, its Python binding keeps the last.
    private static bool IsComparable(string data)
    {
        using var document = new BencodeDocument();
        return LongInteger.Matches(data).All(digits => long.TryParse(digits.ValueSpan, out _))
            && !(document.TryLoad(Bytes(data)) && RepeatsKeys(document.RootElement));
    }

    private static bool RepeatsKeys(BencodeElement value) => value.EnumerateList().Any(RepeatsKeys)
        || value.EnumerateDictionary().GroupBy(entry => Text(entry.Key)).Any(same => same.Count() > 1 || RepeatsKeys(same.First().Value));

    private static async Task<string[]> CompareAsync(byte[][] samples)
    {
        using var folder = new TempFolder();
        await File.WriteAllLinesAsync(folder["samples"], samples.Select(Convert.ToHexString), Wait.Token);
        string script = Path.Combine(AppContext.BaseDirectory, "libtorrent_decode.py");
        ProcessResult result = await ChildProcess.RunAsync(Require.Libtorrent(), script, folder["samples"]);
        string[] theirs = result.AssertSuccess().Output.TrimEnd().Split('\n');
        Assert.Equal(samples.Length, theirs.Length);
        Assert.All(
            samples.Zip(theirs).Where(pair => Decode(pair.First) != pair.Second).OrderBy(pair => pair.First.Length).Take(20),
            pair => Assert.Fail($"{Uri.EscapeDataString(Text(pair.First))} is {Decode(pair.First)}, but to libtorrent {pair.Second}"));
        return theirs;
    }

    private static string Decode(byte[] data)
    {
        using var document = new BencodeDocument();
        return document.TryLoad(data) ? Describe(BencodeNode.Parse(data)) : Refused;
    }

    private static string Describe(BencodeNode node) => node switch
    {
        BencodeString text => $"<{Convert.ToHexStringLower(text.Bytes.Span)}>",
        BencodeList list => $"[{string.Join(',', list.Select(Describe))}]",
        BencodeDictionary entries => $"{{{string.Join(',', entries.Select(entry => $"{Describe(entry.Key)}:{Describe(entry.Value)}"))}}}",
        _ => node.ToString(),
    };
}
