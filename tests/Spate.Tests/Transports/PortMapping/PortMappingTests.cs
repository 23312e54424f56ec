using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using System.Text;
using Microsoft.Extensions.Time.Testing;
using Spate.Limits;
using Spate.Transports;
using Spate.Transports.PortMapping;
using Spate.Transports.Routing;

namespace Spate.Tests.Transports.PortMapping;

public sealed class PortMappingTests : IDisposable
{
    private const string Description = """
        <root xmlns="urn:schemas-upnp-org:device-1-0"><device><serviceList>
          <service><serviceType>urn:schemas-upnp-org:service:WANIPConnection:1</serviceType><controlURL>/unused</controlURL></service>
          <service><serviceType>urn:schemas-upnp-org:service:WANPPPConnection:1</serviceType><controlURL>ppp</controlURL></service>
        </serviceList></device></root>
        """;

    private readonly UdpClient _socket = new(new IPEndPoint(IPAddress.Loopback, 0));
    private readonly ConcurrentQueue<byte[]> _requests = new();
    private readonly FakeTimeProvider _time = new();

    private Router Router => new(IPAddress.Loopback, LocalInterface.Find("127.0.0.1"))
    {
        ControlPort = ((IPEndPoint)_socket.Client.LocalEndPoint).Port,
        SearchGroup = (IPEndPoint)_socket.Client.LocalEndPoint,
    };

    public void Dispose() => _socket.Dispose();

    [Fact]
    public async Task The_granted_port_is_announced_renewed_and_removed()
    {
        _ = AnswerAsync(NatPmpRouter);
        var gateway = new TestGateway(new GatewaySettings { PortMapping = true, FindRouters = _ => [Router] }, _time);

        await Wait.UntilAsync(() => gateway.Gateway.AnnouncedPort == 0x1234);
        Assert.Equal(IPAddress.Parse("203.0.113.5"), gateway.Gateway.ExternalAddress);
        Assert.Contains(_requests, request => request is [0, 1, _, _, _, _, 0x12, 0x34, ..]);

        _requests.Clear();
        await Wait.UntilAsync(() =>
        {
            _time.Advance(_requests.IsEmpty ? TimeSpan.FromSeconds(0.2) : TimeSpan.Zero);
            return _requests.Any(request => request is [0, 2, _, _, _, _, 0x12, 0x34, ..]);
        });

        await gateway.DisposeAsync();
        Assert.Equal([1, 2], _requests.Where(request => request is [0, _, _, _, _, _, 0, 0, 0, 0, 0, 0]).Select(r => (int)r[1]).Order());
    }

    [Fact]
    public async Task A_silent_router_delays_neither_the_start_nor_the_end()
    {
        _ = AnswerAsync(_ => null);
        var gateway = new TestGateway(new GatewaySettings { PortMapping = true, FindRouters = _ => [Router] }, _time);
        await Wait.UntilAsync(() => !_requests.IsEmpty);

        // The clock stands still, so this would hang if it waited for anything.
        await gateway.DisposeAsync().AsTask().WaitAsync(Wait.Token);

        Assert.Equal(gateway.Gateway.Port, gateway.Gateway.AnnouncedPort);
    }

    [Fact]
    public async Task A_router_that_falls_silent_is_given_only_a_moment_at_the_end()
    {
        _ = AnswerAsync(request => request is [.., 0, 0, 0, 0, 0, 0] and [0, ..] ? null : NatPmpRouter(request));
        var gateway = new TestGateway(new GatewaySettings { PortMapping = true, FindRouters = _ => [Router] }, _time);
        await Wait.UntilAsync(() => gateway.Gateway.AnnouncedPort == 0x1234);
        _requests.Clear();

        Task ending = gateway.DisposeAsync().AsTask();
        await Wait.UntilAsync(() => !_requests.IsEmpty);
        _time.Advance(TransportLimits.UnmapTimeout);

        await ending.WaitAsync(Wait.Token);
    }

    [Fact]
    public async Task Upnp_finds_the_line_in_use_and_copes_with_permanent_leases_and_a_taken_port()
    {
        await using var device = new ScriptedHttpServer(request => request switch
        {
            { Method: "GET" } => new(200, Encoding.UTF8.GetBytes(Description + "\0")),
            { Target: "/unused" } => Fault(501),
            _ when request.Body.Contains("GetExternalIPAddress") => Xml(200, "<NewExternalIPAddress>203.0.113.5</NewExternalIPAddress>"),
            _ when !request.Body.Contains("<NewLeaseDuration>0<") => Fault(725),
            _ when request.Body.Contains("<NewExternalPort>6881<") => Fault(718),
            _ => Xml(200, ""),
        });
        _ = AnswerAsync(_ => Encoding.ASCII.GetBytes($"HTTP/1.1 200 OK\r\nLocation: {device.Url}igd/root.xml\r\n\r\n"));

        PortLease lease = await new Upnp(Router, _time).MapAsync(ProtocolType.Tcp, 6881, 6881, Wait.Token);

        Assert.Equal(IPAddress.Parse("203.0.113.5"), lease.ExternalAddress);
        Assert.NotEqual(6881, lease.ExternalPort);
        Assert.Equal("/igd/ppp", device.Targets[^1]);
        Assert.Contains($"<NewExternalPort>{lease.ExternalPort}<", device.Requests.Last().Body);
    }

    [Theory]
    [Limit]
    [InlineData("<!DOCTYPE r [<!ENTITY a 'a'>]><r>&a;</r>", 1)]
    [InlineData("<a>", 10_000)]
    [InlineData(" ", 300_000)]
    [InlineData("<service><serviceType>urn:schemas-upnp-org:service:WANIPConnection:1</serviceType></service>", 1)]
    public async Task A_description_that_is_of_no_use_fails_cleanly(string text, int times)
    {
        await using var device =
            new ScriptedHttpServer(_ => new(200, Encoding.UTF8.GetBytes(string.Concat(Enumerable.Repeat(text, times)))));
        _ = AnswerAsync(_ => Encoding.ASCII.GetBytes($"HTTP/1.1 200 OK\r\nLOCATION: {device.Url}\r\n\r\n"));

        await Assert.ThrowsAsync<IOException>(() => new Upnp(Router, _time).MapAsync(ProtocolType.Tcp, 6881, 6881, Wait.Token));
    }

    [Fact]
    public async Task A_description_on_another_host_than_the_router_is_not_fetched()
    {
        await using var elsewhere = new ScriptedHttpServer(_ => new(404));
        _ = AnswerAsync(_ => Encoding.ASCII.GetBytes($"HTTP/1.1 200 OK\r\nLOCATION: http://localhost:{elsewhere.Url.Port}/\r\n\r\n"));

        await Assert.ThrowsAsync<IOException>(() => UpnpService.FindAsync(Router, TimeProvider.System, Wait.Token));

        Assert.Empty(elsewhere.Requests);
    }

    private static ScriptedReply Xml(int status, string body) => new(status, Encoding.UTF8.GetBytes($"<Envelope>{body}</Envelope>"));

    private static ScriptedReply Fault(int code) => Xml(500, $"<Fault><errorCode>{code}</errorCode></Fault>");

    // Grants port 0x1234 for 10 s, and tells a PCP client that it speaks only NAT-PMP.
    private static byte[] NatPmpRouter(byte[] request) => request switch
    {
        [0, 0] => [0, 128, 0, 0, 0, 0, 0, 1, 203, 0, 113, 5],
        [0, ..] => [0, (byte)(128 + request[1]), 0, 0, 0, 0, 0, 1, request[4], request[5], 0x12, 0x34, 0, 0, 0, 10],
        _ => [0, 129, 0, 1, 0, 0, 0, 1],
    };

    private async Task AnswerAsync(Func<byte[], byte[]> answer)
    {
        while (true)
        {
            UdpReceiveResult got = await _socket.ReceiveAsync();
            _requests.Enqueue(got.Buffer);
            if (answer(got.Buffer) is { } reply)
            {
                await _socket.SendAsync(reply, got.RemoteEndPoint);
            }
        }
    }
}
