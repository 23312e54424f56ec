using System.Net;
using System.Threading.Channels;
using Microsoft.Extensions.Logging.Abstractions;
using Spate.Metadata;
using Spate.Transports;

namespace Spate.Tests.Transports;

/// <summary>A gateway on loopback that has one torrent, and queues the connections that it accepts.</summary>
internal sealed class TestGateway : IAsyncDisposable
{
    public static readonly InfoHash Torrent = new(TestData.Bytes(20));
    public static readonly byte[] Greeting = [.. "\u0013BitTorrent protocol"u8, .. new byte[48]];

    private readonly Channel<PeerChannel> _accepted = Channel.CreateUnbounded<PeerChannel>();

    public TestGateway(GatewaySettings settings = null, TimeProvider time = null)
    {
        Gateway = new PeerGateway(
            settings ?? new GatewaySettings(),
            channel => _accepted.Writer.TryWrite(channel),
            time ?? TimeProvider.System,
            NullLoggerFactory.Instance);
        Gateway.Register(Torrent);
    }

    public PeerGateway Gateway { get; }

    public IPEndPoint EndPoint => new(IPAddress.Loopback, Gateway.Port);

    public int Waiting => _accepted.Reader.Count;

    /// <summary>Sends bytes both ways at once, and asserts that they arrive.</summary>
    public static Task ExchangeAsync(PeerChannel one, PeerChannel other, int length) => Task.WhenAll(
        CarryAsync(one.Stream, other.Stream, TestData.Bytes(length, 2)),
        CarryAsync(other.Stream, one.Stream, TestData.Bytes(length, 3)));

    public static async Task CarryAsync(Stream from, Stream to, byte[] data)
    {
        byte[] got = new byte[data.Length];
        await Task.WhenAll(from.WriteAsync(data, Wait.Token).AsTask(), to.ReadExactlyAsync(got, Wait.Token).AsTask());
        Assert.True(data.AsSpan().SequenceEqual(got), "Other bytes arrived than were sent.");
    }

    public Task<PeerChannel> ConnectAsync(IPEndPoint peer, DialOrder order = DialOrder.TcpFirst) =>
        Gateway.ConnectAsync(peer, Torrent, order, Wait.Token).AsTask();

    public Task<PeerChannel> AcceptAsync() => _accepted.Reader.ReadAsync(Wait.Token).AsTask();

    /// <summary>Connects and greets, and returns both ends.</summary>
    public async Task<(PeerChannel Out, PeerChannel In)> MeetAsync(TestGateway other, DialOrder order = DialOrder.TcpFirst)
    {
        Task<PeerChannel> answering = other.AnswerAsync();
        PeerChannel outgoing = await ConnectAsync(other.EndPoint, order);
        await outgoing.Stream.WriteAsync(Greeting, Wait.Token);
        return (outgoing, await answering);
    }

    /// <summary>Hangs up, as the engine does, on everyone who does not begin with the plain greeting.</summary>
    public async Task<PeerChannel> AnswerAsync()
    {
        while (true)
        {
            PeerChannel channel = await AcceptAsync();
            byte[] greeting = new byte[Greeting.Length];
            await channel.Stream.ReadAtLeastAsync(greeting, greeting.Length, throwOnEndOfStream: false, Wait.Token);
            if (greeting.SequenceEqual(Greeting))
            {
                return channel;
            }

            await channel.Stream.DisposeAsync();
        }
    }

    public ValueTask DisposeAsync() => Gateway.DisposeAsync();
}
