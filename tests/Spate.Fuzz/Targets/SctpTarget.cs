using Spate.WebRtc;
using Spate.WebRtc.Sctp;

namespace Spate.Fuzz.Targets;

/// <summary>Packets, given a right checksum, to a busy data channel. It must keep to its window and send sound packets.</summary>
internal sealed class SctpTarget : FuzzTarget
{
    private const byte Writes = 1, Reads = 2, Opens = 4, Waits = 8;

    public override IEnumerable<string> Words =>
    [
        Conversation.Separator, "\u0004\0\0\u0008beat", "\u0007\0\0\u0004",
        "\u0082\0\0\u0014\0\u000D\0\u0010\0\0\0\0\0\0\0\0\0\0\0\u0007",
    ];

    public override IEnumerable<byte[]> Seeds() => [Record(weOpen: true), Record(weOpen: false)];

    public override bool Run(byte[] input)
    {
        End end = null;
        foreach ((byte choice, byte[] packet) in Conversation.Read(input))
        {
            if (packet.Length >= SctpPacket.HeaderLength)
            {
                SctpPacket.Seal(packet);
            }

            (end ??= Ours((choice & Opens) != 0)).Take(choice, packet);
        }

        return end?.BytesRead > 0;
    }

    private static End Ours(bool opens) => new(new SctpParameters(11, WebRtcLimits.ReceiveWindow, uint.MaxValue - 3), opens, chunk: 5000);

    /// <summary>What a real peer says to us while some of our packets are lost.</summary>
    private static byte[] Record(bool weOpen)
    {
        End us = Ours(weOpen), peer = new(new SctpParameters(22, WebRtcLimits.ReceiveWindow, 7), !weOpen, chunk: 4);
        List<Step> steps = [new Step(weOpen ? Opens : (byte)0, [])];
        us.Take(0, []);
        for (int round = 0, count = 0; round < 8; round++)
        {
            while (us.Sent.TryDequeue(out byte[] packet))
            {
                peer.Take(Writes | Reads, ++count % 7 == 0 ? [] : packet);
            }

            while (steps.Count < 16 && peer.Sent.TryDequeue(out byte[] packet))
            {
                steps.Add(new Step(Writes | Reads, packet));
                us.Take(Writes | Reads, packet);
            }
        }

        return Conversation.Write([.. steps, new Step(0xF0 | Waits, [])]);
    }

    private sealed class End
    {
        private readonly DataChannel _channel;
        private readonly byte[] _buffer;
        private TimeSpan _now;

        public End(SctpParameters local, bool opens, int chunk)
        {
            _buffer = new byte[chunk];
            _channel = new DataChannel(local, new PacketWriter(5000, 5000, Send), opens ? (ushort)1 : null, maxMessageSize: 65536);
        }

        public Queue<byte[]> Sent { get; } = [];

        public int BytesRead { get; private set; }

        public void Take(byte choice, byte[] packet)
        {
            _now += TimeSpan.FromMilliseconds((1 + (choice >> 4)) * ((choice & Waits) != 0 ? 1000 : 1));
            _channel.Association.Receive(packet, _now);
            Assert.InRange(_channel.Unread, 0, WebRtcLimits.ReceiveWindow);
            BytesRead += (choice & Reads) != 0 ? _channel.Read(_buffer) : 0;
            Assert.InRange((choice & Writes) != 0 ? _channel.Write(_buffer) : 0, 0, _buffer.Length);
            _channel.Association.Transmit(_now);
            Assert.True(_channel.Association.Deadline > _now, "Its timer would spin.");
        }

        private void Send(ReadOnlySpan<byte> packet)
        {
            Assert.True(SctpPacket.IsIntact(packet));
            Sent.Enqueue(packet.ToArray());
        }
    }
}
