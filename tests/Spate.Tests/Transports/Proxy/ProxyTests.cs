using System.Net;
using System.Net.Sockets;
using System.Text;
using Microsoft.Extensions.Time.Testing;
using Spate.Transports;

namespace Spate.Tests.Transports.Proxy;

public sealed class ProxyTests : IDisposable
{
    private static readonly byte[] Granted = [5, 0, 0, 1, 0, 0, 0, 0, 0, 0];

    private readonly TcpListener _proxy = new(IPAddress.Loopback, 0);

    public ProxyTests() => _proxy.Start();

    public void Dispose() => _proxy.Dispose();

    [Fact]
    public async Task An_http_proxy_is_given_the_name_and_the_password_and_early_bytes_survive()
    {
        await using var proxy = new ScriptedHttpServer(_ => new(200, "early"u8.ToArray()) { Then = _ => Task.CompletedTask });
        await using var client = new TestGateway(new GatewaySettings { Proxy = new Uri($"http://me:p%40ss@{proxy.Url.Authority}") });

        await using Stream tunnel = await client.Gateway.Network.ConnectAsync("tracker.test", 443, Wait.Token);

        Assert.Equal("early", await new StreamReader(tunnel).ReadToEndAsync(Wait.Token));
        ScriptedRequest request = Assert.Single(proxy.Requests);
        Assert.Equal(("CONNECT", "tracker.test:443"), (request.Method, request.Target));
        Assert.Equal("Basic bWU6cEBzcw==", request.Headers["Proxy-Authorization"]);
    }

    [Theory]
    [InlineData(407, "refused the user name and password")]
    [InlineData(403, "HTTP status 403")]
    public async Task A_peer_that_the_proxy_refuses_is_not_called_any_other_way(int status, string reason)
    {
        await using var proxy = new ScriptedHttpServer(_ => new(status));
        await using var client = new TestGateway(new GatewaySettings { Proxy = new Uri($"http://me:secret@{proxy.Url.Authority}") });
        await using var peer = new TestGateway(new GatewaySettings { Encryption = EncryptionMode.Off });

        IOException error = await Assert.ThrowsAsync<IOException>(() => client.Gateway
            .ConnectAsync(peer.EndPoint, TestGateway.Torrent, DialOrder.TcpFirst, Wait.Token).AsTask());
        await Assert.ThrowsAsync<IOException>(() => client.ConnectAsync(peer.EndPoint));

        Assert.Contains(reason, error.Message);
        Assert.DoesNotContain("secret", error.ToString());
        Assert.Equal((0, 0), (peer.Waiting, client.Gateway.Port));
    }

    [Fact]
    public async Task A_host_name_cannot_add_to_the_request()
    {
        await using var proxy = new ScriptedHttpServer(_ => new(200));
        await using var client = new TestGateway(new GatewaySettings { Proxy = proxy.Url });

        await Assert.ThrowsAsync<IOException>(() => client.Gateway.Network.ConnectAsync("a:1 HTTP/1.1\r\nX: b", 80, Wait.Token).AsTask());

        Assert.Empty(proxy.Requests);
    }

    [Fact]
    public async Task A_socks_proxy_is_given_the_password_and_the_name()
    {
        await using var client = new TestGateway(Socks("me:p%40ss@"));
        await using NetworkStream relayRequest = await AcceptAsync();

        ValueTask<Stream> connecting = client.Gateway.Network.ConnectAsync("a.test", 258, Wait.Token);
        await using NetworkStream server = await AcceptAsync();
        await AnswerAsync(server, [5, 2, 0, 2], [5, 2]);
        await AnswerAsync(server, [1, 2, .. "me"u8, 4, .. "p@ss"u8], [1, 0]);
        await AnswerAsync(server, [5, 1, 0, 3, 6, .. "a.test"u8, 1, 2], [5, 0, 0, 3, 1, (byte)'x', 0, 0]);

        await using Stream tunnel = await connecting;
        await TestGateway.CarryAsync(server, tunnel, [1, 2, 3]);
    }

    [Theory]
    [InlineData("05FF", "wants a user name and password")]
    [InlineData("4854", "is not a SOCKS5 proxy")]
    [InlineData("05000505", "the connection was refused")]
    [InlineData("05000500000900", "is not a SOCKS5 proxy")]
    [InlineData("050005", "closed the connection")]
    public async Task A_socks_proxys_refusal_is_explained(string replies, string reason)
    {
        await using var client = new TestGateway(Socks());
        await using NetworkStream relayRequest = await AcceptAsync();

        Task<Stream> connecting = client.Gateway.Network.ConnectAsync("a.test", 80, Wait.Token).AsTask();
        await using NetworkStream server = await AcceptAsync();
        await server.WriteAsync(Convert.FromHexString(replies), Wait.Token);
        server.Socket.Shutdown(SocketShutdown.Send);

        Assert.Contains(reason, (await Assert.ThrowsAsync<IOException>(() => connecting)).Message);
    }

    [Fact]
    public async Task Datagrams_wait_for_the_relay_and_a_lost_relay_is_asked_for_again()
    {
        var time = new FakeTimeProvider();
        await using var client = new TestGateway(Socks(), time);
        using var relay = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        int relayPort = ((IPEndPoint)relay.Client.LocalEndPoint).Port;
        var heard = new TaskCompletionSource<string>();
        using IDisposable subscription =
            client.Gateway.Datagrams.Subscribe((datagram, sender) => heard.TrySetResult($"{Encoding.ASCII.GetString(datagram)} {sender}"));

        EndPoint tracker = (await client.Gateway.Network.ResolveAsync("a.test", 258, Wait.Token)).Single();
        client.Gateway.Datagrams.Send("ping"u8, tracker);
        await using (NetworkStream control = await AcceptAsync())
        {
            await AnswerAsync(control, [5, 1, 0], [5, 0]);
            await AnswerAsync(control, [5, 3, .. Granted[2..]], [.. Granted[..^2], (byte)(relayPort >> 8), (byte)relayPort]);
            UdpReceiveResult got = await relay.ReceiveAsync(Wait.Token);
            Assert.Equal((byte[])[0, 0, 0, 3, 6, .. "a.test"u8, 1, 2, .. "ping"u8], got.Buffer);

            // Two that are cut short, a fragment, and a whole one.
            byte[][] replies = [[0], [0, 0, 0, 4, 1], [0, 0, 1, 1, 192, 0, 2, 7, 0, 9, 33], [0, 0, 0, 1, 192, 0, 2, 7, 0, 9, .. "pong"u8]];
            Array.ForEach(replies, reply => relay.Send(reply, got.RemoteEndPoint));
            Assert.Equal("pong 192.0.2.7:9", await heard.Task.WaitAsync(Wait.Token));
        }

        await Wait.UntilAsync(() =>
        {
            time.Advance(TimeSpan.FromSeconds(1));
            return _proxy.Pending();
        });
    }

    private static async Task AnswerAsync(Stream stream, byte[] expected, byte[] reply)
    {
        byte[] got = new byte[expected.Length];
        await stream.ReadExactlyAsync(got, Wait.Token);
        Assert.Equal(expected, got);
        await stream.WriteAsync(reply, Wait.Token);
    }

    private GatewaySettings Socks(string credentials = "") => new() { Proxy = new Uri($"socks5://{credentials}{_proxy.LocalEndpoint}") };

    private async Task<NetworkStream> AcceptAsync() => new(await _proxy.AcceptSocketAsync(Wait.Token), ownsSocket: true);
}
