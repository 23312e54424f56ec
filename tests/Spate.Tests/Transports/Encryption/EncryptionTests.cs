using System.Net;
using System.Net.Sockets;
using System.Text;
using CsCheck;
using Microsoft.Extensions.Time.Testing;
using Spate.Limits;
using Spate.Transports;
using Spate.Transports.Encryption;

namespace Spate.Tests.Transports.Encryption;

public sealed class EncryptionTests
{
    [Theory]
    [InlineData("Key", "Plaintext", "BBF316E8D940AF0AD3")]
    [InlineData("Secret", "Attack at dawn", "45A01F645FC35B383552544B9BF5")]
    public void Rc4_gives_the_known_answers(string key, string plain, string expected)
    {
        byte[] data = Encoding.ASCII.GetBytes(plain);

        new Rc4(Encoding.ASCII.GetBytes(key)).Apply(data);

        Assert.Equal(expected, Convert.ToHexString(data));
    }

    [Fact]
    public void Rc4_gives_the_same_however_the_data_is_cut() => Gen.Int[0, 700].Array[1, 10].Sample(cuts =>
    {
        byte[] source = TestData.Bytes(cuts.Sum());
        (byte[] byByte, byte[] byCut) = ([.. source], [.. source]);
        (Rc4 slow, Rc4 fast) = (new("key"u8), new("key"u8));
        for (int i = 0; i < source.Length; i++)
        {
            slow.Apply(byByte.AsSpan(i, 1));
        }

        for (int i = 0, at = 0; i < cuts.Length; at += cuts[i++])
        {
            fast.Apply(byCut.AsSpan(at, cuts[i]));
        }

        Assert.Equal(byByte, byCut);
    });

    [Theory]
    [InlineData(EncryptionMode.Off, EncryptionMode.Off, false, TransportProtocols.Tcp)]
    [InlineData(EncryptionMode.Off, EncryptionMode.Prefer, false, TransportProtocols.Tcp)]
    [InlineData(EncryptionMode.Prefer, EncryptionMode.Off, false, TransportProtocols.Tcp)]
    [InlineData(EncryptionMode.Prefer, EncryptionMode.Off, false, TransportProtocols.Utp)]
    [InlineData(EncryptionMode.Prefer, EncryptionMode.Prefer, true, TransportProtocols.Tcp)]
    [InlineData(EncryptionMode.Prefer, EncryptionMode.Require, true, TransportProtocols.Tcp)]
    [InlineData(EncryptionMode.Require, EncryptionMode.Prefer, true, TransportProtocols.Tcp)]
    [InlineData(EncryptionMode.Require, EncryptionMode.Require, true, TransportProtocols.Utp)]
    public async Task Modes_that_can_meet_do(EncryptionMode calling, EncryptionMode answering, bool encrypted, TransportProtocols transport)
    {
        // The clock stands still, so the fall back to plain cannot be the work of a timeout.
        await using var caller =
            new TestGateway(new GatewaySettings { Encryption = calling, Transports = transport }, new FakeTimeProvider());
        await using var called = new TestGateway(new GatewaySettings { Encryption = answering });

        (PeerChannel outgoing, PeerChannel incoming) = await caller.MeetAsync(called);

        Assert.Equal((encrypted, encrypted), (outgoing.IsEncrypted, incoming.IsEncrypted));
        await TestGateway.ExchangeAsync(outgoing, incoming, 300_000);
    }

    [Fact]
    public async Task Require_never_calls_in_the_plain()
    {
        await using var caller = new TestGateway(new GatewaySettings { Encryption = EncryptionMode.Require });
        await using var called = new TestGateway(new GatewaySettings { Encryption = EncryptionMode.Off });

        Task<PeerChannel> calling = caller.ConnectAsync(called.EndPoint);
        await (await called.AcceptAsync()).Stream.DisposeAsync();

        await Assert.ThrowsAsync<EncryptionFailedException>(() => calling);
        Assert.Equal(0, called.Waiting);
    }

    [Fact]
    public async Task A_torrent_that_is_gone_cannot_be_asked_for()
    {
        await using var caller = new TestGateway(new GatewaySettings { Encryption = EncryptionMode.Require });
        await using var called = new TestGateway();
        called.Gateway.Unregister(TestGateway.Torrent);

        await Assert.ThrowsAsync<EncryptionFailedException>(() => caller.ConnectAsync(called.EndPoint));
    }

    [Theory]
    [InlineData("plain")]
    [InlineData("noise")]
    [InlineData("zero key")]
    public async Task Require_hangs_up_on_anything_but_the_encrypted_handshake(string opening)
    {
        await using var called = new TestGateway(new GatewaySettings { Encryption = EncryptionMode.Require }, new FakeTimeProvider());
        using Socket socket = await CallAsync(called.EndPoint);

        byte[] bytes = opening switch { "plain" => TestGateway.Greeting, "noise" => TestData.Bytes(700), _ => new byte[96] };
        await socket.SendAsync(bytes, Wait.Token);

        await HungUpAsync(socket);
        Assert.Equal(0, called.Waiting);
    }

    [Fact]
    public async Task Prefer_falls_back_to_plain_when_the_peer_stays_silent()
    {
        var time = new FakeTimeProvider();
        await using var caller = new TestGateway(time: time);
        await using var called = new TestGateway(new GatewaySettings { Encryption = EncryptionMode.Off });

        Task<PeerChannel> calling = caller.ConnectAsync(called.EndPoint);
        await (await called.AcceptAsync()).Stream.ReadExactlyAsync(new byte[KeyExchange.KeyLength], Wait.Token);
        time.Advance(TransportLimits.OptionalHandshakeTimeout);

        Assert.False((await calling).IsEncrypted);
    }

    [Fact]
    [Limit]
    public async Task Silent_callers_are_bounded_in_number_and_time_and_keep_no_one_out()
    {
        var time = new FakeTimeProvider();
        await using var called = new TestGateway(time: time);
        await using var caller = new TestGateway(time: new FakeTimeProvider());
        List<Socket> silent = [];
        while (silent.Count < TransportLimits.MaxIncomingHandshakes)
        {
            silent.Add(await CallAsync(called.EndPoint));
        }

        await caller.MeetAsync(called);
        await HungUpAsync(silent[0]);
        Task last = HungUpAsync(silent[^1]);
        Assert.False(last.IsCompleted);
        await Wait.UntilAsync(() =>
        {
            time.Advance(TransportLimits.HandshakeTimeout);
            return last.IsCompleted;
        });
        silent.ForEach(socket => socket.Dispose());
    }

    private static async Task<Socket> CallAsync(IPEndPoint peer)
    {
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp);
        await socket.ConnectAsync(peer, Wait.Token);
        return socket;
    }

    private static async Task HungUpAsync(Socket socket)
    {
        Exception error = await Record.ExceptionAsync(() => new NetworkStream(socket).CopyToAsync(Stream.Null, Wait.Token));
        Assert.True(error is null or IOException, error?.Message);
    }
}
