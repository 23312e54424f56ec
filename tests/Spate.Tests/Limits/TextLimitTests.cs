using Spate.Metadata;
using static Spate.Testing.Bulk;

namespace Spate.Tests.Limits;

[Limit]
public sealed class TextLimitTests
{
    private const string Link = "magnet:?xt=urn:btih:0123456789012345678901234567890123456789";

    [Theory]
    [InlineData("x", (8 * MiB) + 1, "8,388,608")]
    [InlineData("x", 64 * MiB, "8,388,608")]
    [InlineData("x\n", 8 * MiB, "50,000")]
    [InlineData("#012345678901234567890123456789012\n", 41 * 50_001, "50,000")]
    [InlineData("#012345678901234567890123456789012 ", 8 * MiB, "50,000")]
    [InlineData("http://a/# ", 8 * MiB, "50,000")]
    [InlineData("magnet:?xt=urn:btih:#012345678901234567890123456789012\n", 8 * MiB, "50,000")]
    public async Task Refuses_a_list(string unit, int bytes, string cause)
    {
        using var folder = new TempFolder();
        await using FileStream list = File.OpenRead(Filling(bytes, "", unit).SaveIn(folder));
        LimitAttribute.RestartClock();
        var error = await Assert.ThrowsAsync<InvalidTorrentException>(() => TorrentSource.ReadListAsync(list, Wait.Token));
        Assert.Contains(cause, error.Message);
    }

    [Theory]
    [InlineData("x", MiB + 1)]
    [InlineData("&tr=udp://#:1", 8 * MiB)]
    [InlineData("%2526", 8 * MiB)]
    public void Refuses_a_magnet_link(string unit, int length)
    {
        string link = Filling(length, $"{Link}&dn=", unit).ToString();
        LimitAttribute.RestartClock();
        Assert.Contains("1,048,576", Assert.Throws<InvalidTorrentException>(() => MagnetLink.Parse(link)).Message);
    }

    [Fact]
    public void Keeps_2000_of_each_from_a_magnet_link()
    {
        string[] units = ["&tr=udp://t#:1", "&ws=http://a/#", "&x.pe=p#:1", "&kt=#"];
        MagnetLink link = MagnetLink.Parse(Link + string.Concat(units.Select(unit => Filling(250_000, "", unit))));
        Assert.Equal([2000, 2000, 2000, 2000], [link.Trackers.Count, link.WebSeeds.Count, link.Peers.Count, link.Keywords.Count]);
    }

    [Theory]
    [InlineData("http://a/")]
    [InlineData("/")]
    public void Refuses_a_long_URL_or_path(string start)
    {
        Assert.NotNull(TorrentSource.Parse(start.PadRight(8192, 'x')));
        Assert.Contains("8,192", Assert.Throws<InvalidTorrentException>(() => TorrentSource.Parse(start.PadRight(8193, 'x'))).Message);
    }
}
