using System.Net.Sockets;
using System.Text;

namespace Spate.Server.Tests.Files;

public sealed class FinishedFileTests
{
    private static readonly byte[] Content = TestData.Bytes(34 << 20);

    [Fact]
    public async Task Large_and_small_responses_keep_their_order_on_one_connection()
    {
        await using TestServer server = await TestServer.StartAsync();
        string download = await server.Admin.SeedAsync(("a.bin", Content));
        Range[] ranges = [.. Enumerable.Range(0, 30).Select(i => i..(i + (i % 10 == 9 ? 300_000 : 250_000))), 7..(33 << 20), 1..3];
        using var client = new TcpClient { ReceiveBufferSize = 1 << 16 };
        await client.ConnectAsync(IPAddress.Loopback, server.Url.Port, Wait.Token);
        await using var connection = new BufferedStream(client.GetStream());

        await connection.WriteAsync(Encoding.ASCII.GetBytes(string.Concat(ranges.Select(range =>
            $"GET /{download}/files/0 HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {server.Admin.Token}\r\n"
            + $"Range: bytes={range.Start}-{range.End.Value - 1}\r\n\r\n"))), Wait.Token);

        foreach (Range range in ranges)
        {
            Assert.StartsWith("HTTP/1.1 206 ", await ReadHeadAsync(connection));
            byte[] body = new byte[range.End.Value - range.Start.Value];
            await connection.ReadExactlyAsync(body, Wait.Token);
            Assert.True(Content.AsSpan(range).SequenceEqual(body), $"{range} differs.");
        }
    }

    [Theory]
    [InlineData("deleted")]
    [InlineData("truncated")]
    [InlineData("shut down")]
    public async Task A_response_that_cannot_be_finished_breaks_off(string cause)
    {
        await using TestServer server = await TestServer.StartAsync();
        string download = await server.Admin.SeedAsync(("a.bin", Content));
        string file = server.Folder[$"data/downloads/{(await server.Admin.GetAsync(download))["infoHash"]}/a.bin"];
        using HttpResponseMessage unread = await server.Admin.OpenAsync($"{download}/files/0");

        await (cause switch
        {
            "deleted" => server.Admin.DeleteAsync(download),
            "truncated" => File.WriteAllBytesAsync(file, [], Wait.Token),
            _ => server.RestartAsync(),
        });

        await Assert.ThrowsAsync<HttpRequestException>(() => unread.Content.ReadAsByteArrayAsync(Wait.Token));
    }

    private static async Task<string> ReadHeadAsync(Stream connection)
    {
        (string head, byte[] next, CancellationToken limit) = ("", new byte[1], Wait.Token);
        while (!head.EndsWith("\r\n\r\n", StringComparison.Ordinal))
        {
            await connection.ReadExactlyAsync(next, limit);
            head += (char)next[0];
        }

        return head;
    }
}
