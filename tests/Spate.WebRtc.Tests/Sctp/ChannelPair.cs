using Spate.WebRtc.Sctp;

namespace Spate.WebRtc.Tests.Sctp;

/// <summary>Two data channels on a simulated link. The opener's TSNs wrap around soon after it starts.</summary>
internal sealed class ChannelPair
{
    public ChannelPair(SimulatedLink link)
    {
        Link = link;
        Opener = new End(link, new SctpParameters(11, WebRtcLimits.ReceiveWindow, uint.MaxValue - 50), open: 1);
        Acceptor = new End(link, new SctpParameters(22, WebRtcLimits.ReceiveWindow, 7), open: null);
        (Opener.Other, Acceptor.Other) = (Acceptor, Opener);
    }

    public SimulatedLink Link { get; }

    public End Opener { get; }

    public End Acceptor { get; }

    public bool Run(Func<bool> until, double seconds = 600) => Link.Run(() => Moments.Min(Opener.Work(), Acceptor.Work()), until, seconds);

    public void Open() => Assert.True(Run(() => Opener.Channel.IsOpen && Acceptor.Channel.IsOpen));

    public void Finish()
    {
        Assert.True(Run(() => Opener.Received.Count == Acceptor.Outgoing.Length && Acceptor.Received.Count == Opener.Outgoing.Length));
        Assert.True(Opener.Outgoing.SequenceEqual(Acceptor.Received) && Acceptor.Outgoing.SequenceEqual(Opener.Received));
    }

    internal sealed class End
    {
        private readonly SimulatedLink _link;
        private readonly byte[] _buffer = new byte[50_000];

        public End(SimulatedLink link, SctpParameters local, ushort? open)
        {
            _link = link;
            Channel = new DataChannel(local, new PacketWriter(5000, 5000, Send), open, 256 * 1024);
        }

        public DataChannel Channel { get; }

        public End Other { get; set; }

        public byte[] Outgoing { get; set; } = [];

        public int Written { get; private set; }

        public List<byte> Received { get; } = [];

        public bool IsReading { get; set; } = true;

        public List<byte[]> Packets { get; } = [];

        /// <summary>How long a packet waits at a bottleneck; null if it is dropped there.</summary>
        public Func<byte[], TimeSpan?> Bottleneck { get; set; } = _ => TimeSpan.Zero;

        public void Receive(byte[] packet) => Channel.Association.Receive(packet, _link.Now);

        public TimeSpan Work()
        {
            while (IsReading && Channel.Read(_buffer) is > 0 and int count)
            {
                Received.AddRange(_buffer.AsSpan(0, count));
            }

            Channel.Association.Transmit(_link.Now);
            Written += Channel.Write(Outgoing.AsSpan(Written));
            Channel.Association.Transmit(_link.Now);
            return Channel.Association.Deadline;
        }

        private void Send(ReadOnlySpan<byte> packet)
        {
            byte[] copy = packet.ToArray();
            Packets.Add(copy);
            if (Bottleneck(copy) is { } queued)
            {
                _link.Send(() => Other.Receive(copy), queued);
            }
        }
    }
}
