using System.Text;
using Spate.Cli.Converting;

namespace Spate.Cli.Tests.Converting;

public class ConversionInputTests
{
    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-16BE", false)]
    [InlineData("utf-32", true)]
    [InlineData("windows-1252", false)]
    public async Task JSON_is_read_as_Windows_editors_save_it(string encodingName, bool hasMark)
    {
        const string Json = "{\r\n\"name\": \"café €5\"}\r\n";
        using var folder = new TempFolder();
        Encoding encoding = CodePagesEncodingProvider.Instance.GetEncoding(encodingName) ?? Encoding.GetEncoding(encodingName);
        string file = folder.Write("a.json", [.. hasMark ? encoding.GetPreamble() : [], .. encoding.GetBytes(Json)]);
        Assert.Equal(Encoding.UTF8.GetBytes(Json), (await ConversionInput.ReadJsonAsync(file, Wait.Token)).Data.ToArray());
    }

    [Fact]
    public async Task Bencode_loses_a_byte_order_mark_and_nothing_else()
    {
        using var folder = new TempFolder();
        string file = folder.Write("a", [0xef, 0xbb, 0xbf, .. "2:"u8, 0, 0xff]);
        Assert.Equal([.. "2:"u8, 0, 0xff], (await ConversionInput.ReadBencodeAsync(file, Wait.Token)).Data.ToArray());
    }
}
