using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Text.Json;

namespace Spate.Interop.Tests.Discovery;

/// <summary>Each side puts into, and gets from, nodes of the other side.</summary>
public sealed class DhtItemTests : IDisposable
{
    // BEP 44's test key, which is in the expanded form that libtorrent takes.
    private const string PublicKey = "77ff84905a91936367c01360803104f92432fcd904a43511876df5cdf3e7e548";
    private const string SecretKey =
        "e06d3183d14159228433ed599221b80bd0a5ce8352e4bdf0262f76786ef1c74db7e7a9fea2c0eb269d61e3b38e450a22e754941ac78479d6c54e1faf6037881d";

    private readonly TempFolder _home = new();

    public void Dispose() => _home.Dispose();

    [Fact]
    public async Task What_Spate_puts_libtorrent_stores_and_gets()
    {
        await using LibtorrentDht keeper = await LibtorrentDht.StartAsync();
        await using LibtorrentDht reader = await LibtorrentDht.StartAsync(keeper.EndPoint);
        string target = await RunAsync("put", "Grüße", "--dht-node", keeper.EndPoint);
        Assert.Equal(Convert.ToHexStringLower(SHA1.HashData("7:Grüße"u8)) + "\n", target);
        await RunAsync("put", "first", "--key", "my.key", "--salt", "news", "--dht-node", keeper.EndPoint);
        string key = await RunAsync("put", "second", "--key", "my.key", "--salt", "news", "--dht-node", keeper.EndPoint);

        Assert.Equal("Grüße", (await reader.UntilAsync($"""
            got = wait(lt.dht_immutable_item_alert, lambda: session.dht_get_immutable_item(sha("{target.Trim()}")))
            result = got and got.item["value"].decode()
            """)).GetString());
        Assert.Equal("2 second", (await reader.UntilAsync($"""
            key = bytes.fromhex("{key.Trim()}")
            got = wait(lt.dht_mutable_item_alert, lambda: session.dht_get_mutable_item(key, b"news"), lambda alert: alert.seq)
            result = got and "%d %s" % (got.seq, got.item["value"].decode())
            """)).GetString());
    }

    [Fact]
    public async Task What_libtorrent_puts_Spate_stores_and_gets()
    {
        await using SpateDht dht = await SpateDht.StartAsync(2);
        await using LibtorrentDht writer = await LibtorrentDht.StartAsync(dht.EndPoint);
        await writer.UntilAsync("""
            put = wait(lt.dht_put_alert, lambda: session.dht_put_immutable_item("Hello World!"))
            result = put and put.num_success or None
            """);
        await writer.UntilAsync($"""
            keys = bytes.fromhex("{SecretKey}"), bytes.fromhex("{PublicKey}")
            put = wait(lt.dht_put_alert, lambda: session.dht_put_mutable_item(*keys, b"Hello World!", b"foobar"))
            result = put and put.num_success or None
            """);

        Assert.Equal("Hello World!", await RunAsync("get", "e5f96f6f38320f0f33959cb4d3d656452117aadb", "--dht-node", dht.EndPoint));
        var item = JsonElement.Parse(await RunAsync("get", PublicKey, "--salt", "foobar", "--json", "--dht-node", dht.EndPoint));
        Assert.Equal("411eba73b6f087ca51a3795d9c8c938d365e32c1", item.GetProperty("target").GetString());
        Assert.Equal("Hello World!", item.GetProperty("value").GetString());
    }

    [Theory]
    [InlineData(2, "neither 40 nor 64", "get", "abc")]
    [InlineData(2, "not canonical", "put", "--bencoded", "d1:bi1e1:ai1ee")]
    [InlineData(2, "need --key", "put", "x", "--salt", "y")]
    [InlineData(1, "No DHT node answered within", "peers", "e5f96f6f38320f0f33959cb4d3d656452117aadb", "--timeout", "300ms")]
    public async Task A_failure_is_one_line(int exitCode, string cause, params string[] arguments)
    {
        using var silent = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        ProcessResult result = await SpateCommand.RunAsync(_home, ["dht", .. arguments, "--dht-node", silent.Client.LocalEndPoint]);
        Assert.Equal(exitCode, result.ExitCode);
        Assert.Contains(cause, Assert.Single(result.ErrorLines));
    }

    private async Task<string> RunAsync(params object[] arguments) =>
        (await SpateCommand.RunAsync(_home, ["dht", .. arguments])).AssertSuccess().Output;
}
