using System.Net;
using Spate.Tests.Transports;
using Spate.Transports;
using static Spate.Testing.Bulk;

namespace Spate.Tests.Limits;

[Limit]
public sealed class BlocklistLimitTests
{
    [Theory]
    [InlineData("x", (256 * MiB) + 1, "256 MiB")]
    [InlineData("1.2.3.4\n", 8 * 4_000_001, "4,000,000 lines")]
    [InlineData("\r", 256 * MiB, "4,000,000 lines")]
    [InlineData("x", 256 * MiB, "no entry")]
    public async Task Refuses_a_packed_list(string unit, int bytes, string cause)
    {
        using var packed = new MemoryStream(Filling(bytes, "", unit).ToBytes(gzip: true));
        LimitAttribute.RestartClock();
        Assert.Contains(cause, (await Assert.ThrowsAsync<FormatException>(() => IPBlocklist.ReadAsync(packed, Wait.Token))).Message);
    }

    [Fact]
    public async Task Refuses_a_large_file()
    {
        using var folder = new TempFolder();
        await using FileStream file = File.Create(folder["list"]);
        file.SetLength(1L << 40);
        Assert.Contains("256 MiB", (await Assert.ThrowsAsync<FormatException>(() => IPBlocklist.ReadAsync(file, Wait.Token))).Message);
    }

    [Fact]
    public async Task Refuses_an_endless_reply()
    {
        await using var site = new ScriptedHttpServer(_ => ScriptedReply.Endless("", "1.2.3.4\n"));
        await using var client = new TestGateway();
        var error = await Assert.ThrowsAsync<FormatException>(
            () => IPBlocklist.LoadAsync($"{site.Url}", client.Gateway.Network.Http, Wait.Token));
        Assert.Contains("64 MiB", error.Message);
    }

    [Fact]
    public async Task Skips_a_long_line_and_reads_on()
    {
        string text = $"{"1.1.1.1",4096}\n{"2.2.2.2",4097}\r\n{"3.3.3.3".PadLeft(MiB)}\r4.4.4.4";
        IPBlocklist list = await IPBlocklist.ReadAsync(new MemoryStream(System.Text.Encoding.ASCII.GetBytes(text)), Wait.Token);
        Assert.Equal((2, 2), (list.Count, list.SkippedLines));
        Assert.True(list.Contains(IPAddress.Parse("1.1.1.1")) && list.Contains(IPAddress.Parse("4.4.4.4")));
    }
}
