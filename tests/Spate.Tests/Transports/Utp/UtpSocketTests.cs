using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Time.Testing;
using Spate.Limits;
using Spate.Transports;
using Spate.Transports.Udp;
using Spate.Transports.Utp;

namespace Spate.Tests.Transports.Utp;

public sealed class UtpSocketTests
{
    private static readonly GatewaySettings PlainUtp = new() { Transports = TransportProtocols.Utp, Encryption = EncryptionMode.Off };

    [Fact]
    public async Task Loopback_carries_large_packets_both_ways_and_then_the_end()
    {
        await using var caller = new TestGateway(PlainUtp);
        await using var called = new TestGateway(PlainUtp);
        (PeerChannel outgoing, PeerChannel incoming) = await caller.MeetAsync(called);

        await TestGateway.ExchangeAsync(outgoing, incoming, 16 << 20);
        Assert.InRange(((UtpStream)outgoing.Stream).PacketSize, 8000, TransportLimits.MaxDatagramSize);

        await outgoing.Stream.DisposeAsync();
        Assert.Equal(0, await incoming.Stream.ReadAsync(new byte[1], Wait.Token));
    }

    [Fact]
    public async Task A_waiting_read_ends_on_cancellation_on_disposal_and_when_the_peer_goes()
    {
        await using var caller = new TestGateway(PlainUtp);
        var called = new TestGateway(PlainUtp);
        (Stream first, Stream second) = ((await caller.MeetAsync(called)).Out.Stream, (await caller.MeetAsync(called)).Out.Stream);
        using var cancellation = new CancellationTokenSource();

        Task<int> reading = first.ReadAsync(new byte[1], cancellation.Token).AsTask();
        await cancellation.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => reading);

        reading = first.ReadAsync(new byte[1], Wait.Token).AsTask();
        await first.DisposeAsync();
        await Assert.ThrowsAsync<IOException>(() => reading);

        reading = second.ReadAsync(new byte[1], Wait.Token).AsTask();
        await called.DisposeAsync();
        Assert.Contains("reset", (await Assert.ThrowsAsync<IOException>(() => reading)).Message);
    }

    [Fact]
    public async Task Junk_at_the_port_does_not_disturb_a_transfer()
    {
        await using var caller = new TestGateway(PlainUtp);
        await using var called = new TestGateway(PlainUtp);
        (PeerChannel outgoing, PeerChannel incoming) = await caller.MeetAsync(called);
        var random = new Random(1);

        Task transfer = TestGateway.ExchangeAsync(outgoing, incoming, 1 << 20);
        for (int i = 0; i < 2000; i++)
        {
            // From the real peer's own port, and near enough to uTP to be parsed.
            byte[] junk = [(byte)((random.Next(6) << 4) | 1), (byte)random.Next(3), .. TestData.Bytes(random.Next(60), i)];
            if (junk.Length < 4 || Math.Abs((short)((junk[2] << 8) + junk[3] - ((UtpStream)outgoing.Stream).SendId)) > 2)
            {
                caller.Gateway.Datagrams.Send(junk, called.EndPoint);
            }
        }

        await transfer;
        Assert.Equal(0, called.Waiting);
    }

    [Fact]
    [Limit]
    public void Syns_that_are_never_followed_up_are_bounded_and_forgotten()
    {
        var time = new FakeTimeProvider();
        var port = new SharedDatagramSocket(_ => true, NullLogger.Instance);
        int accepted = 0;
        using var socket = new UtpSocket(port, _ => accepted++, time);
        byte[] syn = new byte[UtpPacket.HeaderLength];

        for (ushort id = 0; id < 5000; id++)
        {
            new UtpPacket { Type = UtpPacketType.Syn, ConnectionId = id }.WriteHeader(syn);
            port.Deliver(syn, new IPEndPoint(IPAddress.Loopback, 9));
            port.EndBurst();
        }

        Assert.Equal(TransportLimits.MaxIncomingHandshakes, socket.Count);
        time.Advance(TransportLimits.UtpOpenAndCloseTimeout);
        Assert.Equal((0, 0), (socket.Count, accepted));
    }

    [Fact]
    public async Task A_call_that_no_one_answers_is_repeated_and_then_given_up()
    {
        var time = new FakeTimeProvider();
        await using var caller = new TestGateway(PlainUtp, time);
        using var deaf = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));

        Task<PeerChannel> calling = caller.ConnectAsync((IPEndPoint)deaf.Client.LocalEndPoint);
        byte[] first = (await deaf.ReceiveAsync(Wait.Token)).Buffer;
        time.Advance(TimeSpan.FromSeconds(1));
        Assert.Equal(first[..4], (await deaf.ReceiveAsync(Wait.Token)).Buffer[..4]);
        time.Advance(TransportLimits.UtpOpenAndCloseTimeout);

        Assert.Contains("did not answer", (await Assert.ThrowsAsync<IOException>(() => calling)).Message);
    }

    [Fact]
    public void A_running_transfer_allocates_nothing_for_each_packet()
    {
        (Wire there, Wire back) = (new(), new());
        var traits = new UtpPathTraits(1472, 64 << 10, OffersLargePackets: false);
        var sender = UtpConnection.Call(1, 1, there, traits, 1);
        sender.Start(1);
        var receiver = UtpConnection.Answer(new UtpPacket { ConnectionId = 1, Sequence = 1 }, 1, back, traits, 1);
        byte[] buffer = new byte[64 << 10];
        (long before, long carried) = (0, 0);

        for (int now = 2; now < 1100; now++)
        {
            before = now == 100 ? GC.GetAllocatedBytesForCurrentThread() : before;
            sender.Write(buffer, now);
            there.Deliver(receiver, now);
            carried += receiver.Read(buffer, now);
            back.Deliver(sender, now);
        }

        // Other tests draw on the same pool, so a chunk may have to be made now and then.
        Assert.InRange(carried, 50_000_000, long.MaxValue);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, carried / 1472 * 16);
    }

    private sealed class Wire : IUtpPath
    {
        private readonly byte[] _bytes = new byte[1 << 20];
        private readonly Queue<Range> _datagrams = new(1000);
        private int _used;

        public void Send(ReadOnlySpan<byte> datagram)
        {
            datagram.CopyTo(_bytes.AsSpan(_used));
            _datagrams.Enqueue(_used..(_used += datagram.Length));
        }

        public bool SendWhole(ReadOnlySpan<byte> datagram)
        {
            Send(datagram);
            return true;
        }

        public void Deliver(UtpConnection connection, long now)
        {
            for (_used = 0; _datagrams.TryDequeue(out Range next) && UtpPacket.TryParse(_bytes.AsSpan(next), out UtpPacket packet);)
            {
                connection.Receive(packet, now);
            }

            connection.Flush(now);
        }
    }
}
