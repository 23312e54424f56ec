using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.Time.Testing;
using Spate.Transports;
using Spate.Transports.Routing;

namespace Spate.Tests.Transports;

public sealed class PeerGatewayTests
{
    [Theory]
    [InlineData(TransportProtocols.Tcp, PeerTransport.Tcp)]
    [InlineData(TransportProtocols.Utp, PeerTransport.Utp)]
    [InlineData(TransportProtocols.Both, PeerTransport.Tcp)]
    public async Task A_peer_is_reached_by_the_transport_that_it_has_with_no_wait(TransportProtocols offered, PeerTransport expected)
    {
        await using var caller = new TestGateway(time: new FakeTimeProvider());
        await using var called = new TestGateway(new GatewaySettings { Transports = offered });

        (PeerChannel outgoing, PeerChannel incoming) = await caller.MeetAsync(called);

        Assert.Equal((expected, expected), (outgoing.Transport, incoming.Transport));
        Assert.Equal(called.EndPoint, outgoing.RemoteEndPoint);
        await TestGateway.ExchangeAsync(outgoing, incoming, 5000);
    }

    [Fact]
    public async Task The_first_of_several_ways_to_work_wins_and_a_late_one_is_closed()
    {
        var time = new FakeTimeProvider();
        var slow = new TaskCompletionSource<Stream>();
        (MemoryStream late, MemoryStream quick) = (new(), new());

        Task<Stream> race =
            Race.FirstAsync([_ => slow.Task, _ => Task.FromResult<Stream>(quick)], TimeSpan.FromSeconds(1), time, Wait.Token);
        Assert.False(race.IsCompleted);
        time.Advance(TimeSpan.FromSeconds(1));

        Assert.Same(quick, await race);
        slow.SetResult(late);
        await Wait.UntilAsync(() => !late.CanRead);
    }

    [Fact]
    public async Task A_busy_port_is_named()
    {
        await using var first = new TestGateway();

        IOException error = Assert.Throws<IOException>(() => new TestGateway(new GatewaySettings { Port = first.Gateway.Port }));

        Assert.Equal($"Port {first.Gateway.Port} is already in use.", error.Message);
    }

    [Theory]
    [InlineData("ftp://proxy", TransportProtocols.Both, "socks5://host:port")]
    [InlineData("localhost:1080", TransportProtocols.Both, "socks5://host:port")]
    [InlineData("http://proxy", TransportProtocols.Utp, "cannot carry uTP")]
    public void Settings_that_cannot_work_are_refused(string proxy, TransportProtocols transports, string reason)
    {
        var settings = new GatewaySettings { Proxy = new Uri(proxy), Transports = transports };

        Assert.Contains(reason, Assert.Throws<ArgumentException>(() => new TestGateway(settings)).Message);
    }

    [Fact]
    public async Task A_blocked_address_is_neither_called_nor_answered()
    {
        await using var wary = new TestGateway(new GatewaySettings { Encryption = EncryptionMode.Off });
        await using var blocked = new TestGateway(new GatewaySettings { Encryption = EncryptionMode.Off });
        wary.Gateway.Blocklist = IPBlocklist.Parse("127.0.0.0/8");

        await Assert.ThrowsAsync<IOException>(() => wary.ConnectAsync(blocked.EndPoint));
        await Assert.ThrowsAsync<IOException>(() => wary.ConnectAsync(new(IPAddress.Loopback.MapToIPv6(), blocked.Gateway.Port)));
        await Assert.ThrowsAsync<IOException>(() => wary.ConnectAsync(new IPEndPoint(IPAddress.Any, blocked.Gateway.Port)));
        await Assert.ThrowsAsync<HttpRequestException>(() => wary.Gateway.Network.Http.GetAsync($"http://{blocked.EndPoint}/", Wait.Token));
        PeerChannel channel = await blocked.ConnectAsync(wary.EndPoint);

        Assert.Equal(0, await channel.Stream.ReadAsync(new byte[1], Wait.Token));
        Assert.Equal((0, 0), (wary.Waiting, blocked.Waiting));
    }

    [Fact]
    public async Task A_restricted_network_judges_a_name_by_its_addresses()
    {
        await using var client = new TestGateway();
        await using var server = new TestGateway();
        INetwork restricted = client.Gateway.Restricted(AddressRules.IsPublic);

        IOException error =
            await Assert.ThrowsAsync<IOException>(() => restricted.ConnectAsync("localhost", server.Gateway.Port, Wait.Token).AsTask());

        Assert.Equal("The address of localhost is not allowed.", error.Message);
        await using Stream open = await client.Gateway.Network.ConnectAsync("localhost", server.Gateway.Port, Wait.Token);
    }

    [Fact]
    public async Task Protocols_share_the_udp_port_and_one_that_throws_does_not_close_it()
    {
        await using var gateway = new TestGateway();
        IDatagramSocket port = gateway.Gateway.Datagrams;
        using IDisposable faulty = port.Subscribe((datagram, _) => datagram[0] == 'x' ? throw new InvalidOperationException() : false);
        using IDisposable echo = port.Subscribe((datagram, sender) =>
        {
            port.Send(datagram, sender);
            return true;
        });
        using var client = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));

        await client.SendAsync("x"u8.ToArray(), gateway.EndPoint, Wait.Token);
        await client.SendAsync("d1:y1:qe"u8.ToArray(), gateway.EndPoint, Wait.Token);

        Assert.Equal("d1:y1:qe"u8.ToArray(), (await client.ReceiveAsync(Wait.Token)).Buffer);
    }

    [Fact]
    public async Task Nothing_is_sent_while_the_bound_interface_is_gone_and_all_works_when_it_returns()
    {
        var time = new FakeTimeProvider();
        (bool present, int changes) = (false, 0);
        var settings = new GatewaySettings { Bind = "vpn0", FindInterface = _ => present ? LocalInterface.Find("127.0.0.1") : null };
        await using var bound = new TestGateway(settings, time);
        await using var other = new TestGateway();
        using var listener = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        bound.Gateway.RouteChanged += () => changes++;

        for (byte round = 1; round <= 2; round++)
        {
            Assert.Contains("vpn0", (await Assert.ThrowsAsync<IOException>(() => bound.ConnectAsync(other.EndPoint))).Message);
            await Assert.ThrowsAsync<IOException>(() => bound.Gateway.Network.ResolveAsync("localhost", 80, Wait.Token).AsTask());
            bound.Gateway.Datagrams.Send([0], listener.Client.LocalEndPoint);

            present = true;
            time.Advance(TimeSpan.FromSeconds(1));
            bound.Gateway.Datagrams.Send([round], listener.Client.LocalEndPoint);
            Assert.Equal(new[] { round }, (await listener.ReceiveAsync(Wait.Token)).Buffer);
            PeerChannel[] channels = [(await bound.MeetAsync(other)).Out, (await other.MeetAsync(bound, DialOrder.UtpOnly)).In];
            Task[] reads = [.. channels.Select(channel => channel.Stream.ReadExactlyAsync(new byte[1], Wait.Token).AsTask())];
            Assert.Equal(round, changes);

            present = false;
            time.Advance(TimeSpan.FromSeconds(1));
            await Assert.AllAsync(reads, read => Assert.ThrowsAnyAsync<IOException>(() => read));
        }
    }

    [Theory]
    [InlineData("no-such-device")]
    [InlineData("198.51.100.77")]
    [InlineData("1")]
    public void An_interface_that_is_not_there_is_not_found(string bind) => Assert.Null(LocalInterface.Find(bind));

    [Theory]
    [InlineData("8.8.8.8", true, false)]
    [InlineData("2606:4700::1", true, false)]
    [InlineData("64:ff9b::808:808", true, false)]
    [InlineData("172.31.0.1", false, true)]
    [InlineData("169.254.1.1", false, true)]
    [InlineData("::ffff:127.0.0.1", false, true)]
    [InlineData("fd00::1", false, true)]
    [InlineData("fe80::1%1", false, true)]
    [InlineData("100.64.0.1", false, false)]
    [InlineData("0.0.0.0", false, false)]
    [InlineData("::", false, false)]
    [InlineData("255.255.255.255", false, false)]
    [InlineData("64:ff9b::a00:1", false, false)]
    [InlineData("2002:c0a8:101::1", false, false)]
    public void Addresses_are_public_or_local_or_neither(string text, bool isPublic, bool isLocal) =>
        Assert.Equal((isPublic, isLocal), (AddressRules.IsPublic(IPAddress.Parse(text)), IPAddress.Parse(text).IsLocal()));
}
