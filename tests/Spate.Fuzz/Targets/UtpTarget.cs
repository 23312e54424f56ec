using Spate.Transports.Utp;

namespace Spate.Fuzz.Targets;

/// <summary>Packets to a connection that writes, reads and closes meanwhile. It must keep to its window and send sound packets.</summary>
internal sealed class UtpTarget : FuzzTarget
{
    private const int Window = 8192;
    private const byte Writes = 1, Reads = 2, Closes = 4, Waits = 8;

    public override IEnumerable<string> Words => [Conversation.Separator];

    public override IEnumerable<byte[]> Seeds() => [Record(weCall: true), Record(weCall: false)];

    public override bool Run(byte[] input)
    {
        var end = new End(firstSequence: 65530, chunk: 5000);
        foreach ((byte choice, byte[] datagram) in Conversation.Read(input))
        {
            if (UtpPacket.TryParse(datagram, out UtpPacket packet))
            {
                CheckRoundTrip(packet);
            }

            end.Take(choice, datagram);
        }

        return end.BytesRead > 0;
    }

    private static void CheckRoundTrip(UtpPacket packet)
    {
        byte[] header = new byte[UtpPacket.HeaderLength + 2 + byte.MaxValue];
        Assert.True(UtpPacket.TryParse((byte[])[.. header[..packet.WriteHeader(header)], .. packet.Payload], out UtpPacket again));
        Assert.Equal(
            (packet.Type, packet.ConnectionId, packet.Timestamp, packet.Delay, packet.Window, packet.Sequence, packet.Ack),
            (again.Type, again.ConnectionId, again.Timestamp, again.Delay, again.Window, again.Sequence, again.Ack));
        Assert.True(packet.Payload.SequenceEqual(again.Payload));
        Assert.True(packet.TakesLargePackets ? again.TakesLargePackets : packet.SelectiveAck.SequenceEqual(again.SelectiveAck));
    }

    /// <summary>What a real peer says to us while some of our packets are lost.</summary>
    private static byte[] Record(bool weCall)
    {
        End us = new(firstSequence: 65530, chunk: 5000), peer = new(firstSequence: 7, chunk: 4);
        List<Step> steps = weCall ? [new Step(0, [])] : [];
        (weCall ? us : peer).Take(0, []);
        for (int round = 0, count = 0; round < 6; round++)
        {
            while (us.Sent.TryDequeue(out byte[] datagram))
            {
                peer.Take(Writes | Reads, ++count % 5 == 0 ? [] : datagram);
            }

            while (steps.Count < 16 && peer.Sent.TryDequeue(out byte[] datagram))
            {
                steps.Add(new Step(Writes | Reads, datagram));
                us.Take(Writes | Reads, datagram);
            }
        }

        return Conversation.Write([.. steps, new Step(Closes, []), new Step(0xF0 | Waits, [])]);
    }

    private sealed class End(ushort firstSequence, int chunk) : IUtpPath
    {
        private readonly UtpPathTraits _traits = new(1472, Window, OffersLargePackets: false);
        private readonly byte[] _buffer = new byte[chunk];
        private UtpConnection _connection;
        private long _now = Microseconds.Second;

        public Queue<byte[]> Sent { get; } = [];

        public int BytesRead { get; private set; }

        /// <summary>The first step opens the connection: a SYN is answered, and anything else has us call.</summary>
        public void Take(byte choice, byte[] datagram)
        {
            _now += (1 + (choice >> 4)) * ((choice & Waits) != 0 ? Microseconds.Second : Microseconds.Millisecond);
            bool isPacket = UtpPacket.TryParse(datagram, out UtpPacket packet);
            if (_connection is null && isPacket && packet.Type == UtpPacketType.Syn)
            {
                _connection = UtpConnection.Answer(packet, firstSequence, this, _traits with { OffersLargePackets = true }, _now);
            }
            else if (_connection is null)
            {
                _connection = UtpConnection.Call(1, firstSequence, this, _traits, _now);
                _connection.Start(_now);
            }

            if (isPacket)
            {
                _connection.Receive(packet, _now);
            }

            Assert.InRange(_connection.Available, 0, Window);
            BytesRead += (choice & Reads) != 0 ? _connection.Read(_buffer, _now) : 0;
            Assert.InRange((choice & Writes) != 0 ? _connection.Write(_buffer, _now) : 0, 0, chunk);
            if ((choice & Closes) != 0)
            {
                _connection.Close(_now);
            }

            _connection.Flush(_now);
        }

        public void Send(ReadOnlySpan<byte> datagram)
        {
            Assert.True(UtpPacket.TryParse(datagram, out _));
            Sent.Enqueue(datagram.ToArray());
        }

        public bool SendWhole(ReadOnlySpan<byte> datagram)
        {
            Send(datagram);
            return true;
        }
    }
}
