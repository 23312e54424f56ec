using System.Net;
using System.Text;
using Spate.Transports;

namespace Spate.Tests.Transports;

public sealed class IPBlocklistTests
{
    private const string WindowsText = "# Liste für Tests\r\nSociété: générale:1.2.3.8-1.2.3.15\r\n\r\n";

    [Theory]
    [InlineData("1.2.3.8/29")]
    [InlineData("1.2.3.9/29 ; SBL123")]
    [InlineData("  1.2.3.8 - 1.2.3.15 # a comment")]
    [InlineData("Some org, Inc: no. 5:1.2.3.8-1.2.3.15")]
    [InlineData("001.002.003.008 - 001.002.003.015 , 000 , Some org")]
    [InlineData("001.002.003.008 , 001.002.003.015 , 100 , Some org")]
    [InlineData("1.2.3.8-1.2.3.12\n1.2.3.10-1.2.3.14\n1.2.3.15\n1.2.3.16 - 1.2.3.20 , 200 , Allowed")]
    public void Each_format_blocks_its_range_and_no_more(string text) => AssertBlocksEightToFifteen(IPBlocklist.Parse(text));

    [Fact]
    public void Ipv6_ranges_and_mapped_addresses_are_matched()
    {
        IPBlocklist list = IPBlocklist.Parse("2001:db8::/48\nName:2001:db9::1-2001:db9::5\n10.0.0.0/8");

        Assert.All(["2001:db8:0:ffff::1", "2001:db9::5", "::ffff:10.1.1.1"], text => Assert.True(list.Contains(IPAddress.Parse(text))));
        Assert.All(["2001:db8:1::", "2001:db9::6", "::10.1.1.1"], text => Assert.False(list.Contains(IPAddress.Parse(text))));
    }

    [Theory]
    [InlineData("utf-8", true, false)]
    [InlineData("utf-16", true, false)]
    [InlineData("utf-16", false, false)]
    [InlineData("utf-16BE", true, true)]
    [InlineData("iso-8859-1", false, true)]
    public async Task A_file_is_read_as_editors_save_it(string encodingName, bool mark, bool gzip)
    {
        using var folder = new TempFolder();
        var encoding = Encoding.GetEncoding(encodingName);
        byte[] bytes = [.. mark ? encoding.GetPreamble() : [], .. encoding.GetBytes(WindowsText)];

        IPBlocklist list =
            await IPBlocklist.LoadAsync(folder.Write("my list", gzip ? TestData.Gzip(bytes) : bytes), cancellationToken: Wait.Token);

        AssertBlocksEightToFifteen(list);
        Assert.Equal(0, list.SkippedLines);
    }

    [Fact]
    public async Task A_list_is_fetched_from_a_url()
    {
        byte[] packed = TestData.Gzip(Encoding.UTF8.GetBytes(WindowsText));
        await using var server = new ScriptedHttpServer(request => request.Target == "/list.gz" ? new(200, packed) : new(404));
        await using var client = new TestGateway();
        HttpClient http = client.Gateway.Network.Http;

        AssertBlocksEightToFifteen(await IPBlocklist.LoadAsync($"{server.Url}list.gz", http, Wait.Token));
        IOException error = await Assert.ThrowsAsync<IOException>(() => IPBlocklist.LoadAsync($"{server.Url}x", http, Wait.Token));
        Assert.Contains("404", error.Message);
    }

    [Fact]
    public void Lines_that_make_no_sense_are_counted() =>
        Assert.Equal(3, IPBlocklist.Parse("1.2.3.4\n1.2.3\n1.2.3.4/33\n1.2.3.4-::1").SkippedLines);

    [Fact]
    public async Task What_is_not_a_whole_list_is_refused()
    {
        string text = string.Concat(Enumerable.Range(0, 5000).Select(i => $"10.{i % 251}.{i % 241}.0/24\n"));
        byte[] packed = TestData.Gzip(Encoding.ASCII.GetBytes(text));

        Assert.Throws<FormatException>(() => IPBlocklist.Parse("<html><body>Please sign in</body></html>"));
        await Assert.ThrowsAsync<FormatException>(() => IPBlocklist.ReadAsync(new MemoryStream(packed[..(packed.Length / 2)]), Wait.Token));
    }

    private static void AssertBlocksEightToFifteen(IPBlocklist list) => Assert.Equal(
        Enumerable.Range(8, 8), Enumerable.Range(0, 256).Where(last => list.Contains(new IPAddress([1, 2, 3, (byte)last]))));
}
