using Spate.Limits;
using Spate.Transports.Utp;
using static Spate.Tests.Transports.Utp.Timeline;

namespace Spate.Tests.Transports.Utp;

public sealed class UtpSimulationTests
{
    private static readonly UtpPathTraits Large = new(1472, 200_000, OffersLargePackets: true);

    private readonly Timeline _timeline = new();

    [Theory]
    [InlineData(0.02, 1)]
    [InlineData(0.02, 2)]
    [InlineData(0.02, 3)]
    [InlineData(0.2, 4)]
    public void Data_arrives_intact_both_ways_under_loss_and_reordering(double loss, int seed)
    {
        (SimulatedPeer a, SimulatedPeer b) = Pair(
            new(_timeline, seed) { Loss = loss, Disorder = 0.1 }, new(_timeline, seed + 100) { Loss = loss, Disorder = 0.1 });
        (byte[] there, byte[] back) = (TestData.Bytes(2_000_000, 1), TestData.Bytes(500_000, 2));
        (a.Unsent, b.Unsent) = (there, back);

        // TCP's rate at 2% loss on this path is about 250 kB/s.
        _timeline.RunFor((loss < 0.1 ? 15 : 1500) * Second, () => b.Received.Length == there.Length && a.Received.Length == back.Length);

        AssertReceived(there, b);
        AssertReceived(back, a);
    }

    [Fact]
    public void Reordering_alone_is_not_taken_for_loss()
    {
        (SimulatedPeer a, SimulatedPeer b) = Pair(new(_timeline) { Disorder = 0.2 });
        a.Unsent = new byte[10_000_000];

        _timeline.RunFor(11 * Second);

        Assert.Equal(10_000_000, b.Received.Length);
        Assert.InRange(a.BytesSent, 10_000_000, 10_200_000);
    }

    [Fact]
    public void Alone_it_fills_the_link_and_keeps_the_queue_near_the_target()
    {
        var link = new SimulatedLink(_timeline) { BytesPerSecond = 250_000, QueueLimit = 2 * Second };
        (SimulatedPeer a, SimulatedPeer b) = Pair(link);
        a.Unsent = new byte[10_000_000];
        _timeline.RunFor(10 * Second);

        Assert.InRange(RateOver(20 * Second, b, () => Assert.InRange(link.Queue, 0, 130 * Millisecond)), 240_000, 250_000);
    }

    [Fact]
    public void It_yields_to_a_competing_flow_and_takes_the_link_back_afterwards()
    {
        var link = new SimulatedLink(_timeline) { BytesPerSecond = 250_000 };
        (SimulatedPeer a, SimulatedPeer b) = Pair(link);
        a.Unsent = new byte[20_000_000];
        _timeline.RunFor(10 * Second);

        var rival = new RenoFlow(_timeline, link);
        _timeline.RunFor(5 * Second);
        long before = rival.Delivered;
        Assert.InRange(RateOver(20 * Second, b), 1, 12_500);
        Assert.InRange((rival.Delivered - before) / 20, 230_000, 250_000);

        rival.IsStopped = true;
        _timeline.RunFor(5 * Second);
        Assert.InRange(RateOver(5 * Second, b), 230_000, 250_000);
    }

    [Theory]
    [InlineData(1472, false, false, 1472, 1472)]
    [InlineData(1392, false, false, 1376, 1392)]
    [InlineData(65_507, true, false, 1472, 1472)]
    [InlineData(65_507, false, true, 1472, 1472)]
    [InlineData(65_507, true, true, 65_507, 65_507)]
    [InlineData(8972, true, true, 8956, 8972)]
    public void Packets_grow_to_what_the_path_and_the_peer_take(int mtu, bool callerOffers, bool calledOffers, int least, int most)
    {
        SimulatedLink Link() => new(_timeline) { Mtu = mtu, BytesPerSecond = 100_000_000, Latency = Millisecond };
        var a = new SimulatedPeer(_timeline, Link(), 0) { Traits = Large with { OffersLargePackets = callerOffers } };
        var b = new SimulatedPeer(_timeline, Link(), 0) { Traits = Large with { OffersLargePackets = calledOffers } };
        byte[] data = TestData.Bytes(5_000_000);
        (a.Unsent, b.Unsent) = (data, data);

        a.Call(b);
        _timeline.RunFor(2 * Second);

        AssertReceived(data, b);
        Assert.All([a, b], peer => Assert.InRange(peer.Connection.PacketSize, least, most));
    }

    [Fact]
    public void A_reader_that_stops_holds_the_sender_back_and_a_lost_window_update_does_no_harm()
    {
        var back = new SimulatedLink(_timeline);
        (SimulatedPeer a, SimulatedPeer b) = Pair(new(_timeline), back);
        byte[] data = TestData.Bytes(3_000_000);
        (a.Unsent, b.IsReading) = (data, false);

        _timeline.RunFor(120 * Second);
        Assert.InRange(b.Connection.Available, 1_000_000, (1 << 20) + 2000);
        (back.Loss, b.IsReading) = (1, true);
        b.Work();
        back.Loss = 0;
        _timeline.RunFor(10 * Second);

        AssertReceived(data, b);
    }

    [Fact]
    public void Closing_delivers_what_was_written_and_then_the_end()
    {
        (SimulatedPeer a, SimulatedPeer b) = Pair(new(_timeline) { Loss = 0.1, Disorder = 0.3 }, new(_timeline, 2) { Loss = 0.1 });
        byte[] data = TestData.Bytes(100_000);
        a.Unsent = data;
        _timeline.RunFor(60 * Second, () => a.Unsent.IsEmpty);

        a.Connection.Close(a.Now);
        a.Work();
        _timeline.RunFor(10 * Second);

        AssertReceived(data, b);
        Assert.True(b.Connection.PeerHasFinished);
        Assert.Equal((UtpState.Closed, null), (a.Connection.State, a.Connection.Failure));
    }

    [Fact]
    public void An_idle_connection_lasts_and_one_whose_peer_has_gone_ends()
    {
        var link = new SimulatedLink(_timeline);
        (SimulatedPeer a, SimulatedPeer b) = Pair(link);
        _timeline.RunFor(600 * Second);
        Assert.Equal((UtpState.Open, UtpState.Open), (a.Connection.State, b.Connection.State));

        (link.Loss, a.Unsent) = (1, new byte[10]);
        a.Work();
        _timeline.RunFor((long)TransportLimits.UtpSilenceTimeout.TotalMicroseconds + Second);

        Assert.Equal((UtpState.Closed, "did not answer"), (a.Connection.State, a.Connection.Failure));
    }

    [Fact]
    public void A_peer_without_selective_acks_is_served_all_the_same()
    {
        (SimulatedPeer a, SimulatedPeer b) = Pair(new(_timeline) { Loss = 0.01 });
        byte[] data = TestData.Bytes(1_000_000);
        a.Unsent = data;
        b.Tamper = datagram => [datagram[0], 0, .. datagram[2..UtpPacket.HeaderLength]];

        _timeline.RunFor(8 * Second);

        AssertReceived(data, b);
    }

    [Fact]
    public void Mangled_packets_never_throw_spin_or_pile_up()
    {
        for (int seed = 0; seed < 60; seed++)
        {
            var random = new Random(seed);
            (SimulatedPeer a, SimulatedPeer b) = Pair(new(_timeline, seed) { Loss = 0.05 });
            (a.Unsent, b.Unsent, b.IsReading) = (new byte[100_000], new byte[100_000], seed % 2 == 0);
            a.Tamper = b.Tamper = datagram =>
            {
                datagram[random.Next(Math.Min(datagram.Length, 28))] ^= (byte)(random.Next(4) == 0 ? 1 << random.Next(8) : 0);
                return random.Next(20) == 0 ? datagram[..random.Next(datagram.Length)] : datagram;
            };

            _timeline.RunFor(30 * Second);

            Assert.InRange(a.BytesSent + b.BytesSent, 0, 2_000_000);
            a.Connection.Abort(a.Now);
            b.Connection?.Abort(b.Now);
        }
    }

    [Fact]
    public void A_sender_that_ignores_the_window_is_not_buffered()
    {
        var receiver = new UtpReceiver(100_000) { Ack = 0 };
        foreach (int sequence in Enumerable.Range(2, 3000).Concat(Enumerable.Range(1, 3000)))
        {
            receiver.Accept(new UtpPacket { Sequence = (ushort)sequence, Payload = new byte[1400] });
        }

        Assert.InRange(receiver.Available, 100_000, 2 * (100_000 + TransportLimits.MaxDatagramSize));
    }

    private static void AssertReceived(byte[] expected, SimulatedPeer peer)
    {
        Assert.Equal(expected.Length, peer.Received.Length);
        Assert.True(expected.AsSpan().SequenceEqual(peer.Received.ToArray()));
    }

    // The second clock is far from the first, and its 32 bits of microseconds wrap a second in.
    private (SimulatedPeer, SimulatedPeer) Pair(SimulatedLink there, SimulatedLink back = null)
    {
        var a = new SimulatedPeer(_timeline, there, 0);
        var b = new SimulatedPeer(_timeline, back ?? new SimulatedLink(_timeline), uint.MaxValue - Second);
        a.Call(b);
        return (a, b);
    }

    private long RateOver(long duration, SimulatedPeer receiver, Action check = null)
    {
        long before = receiver.Received.Length;
        _timeline.RunFor(duration, () =>
        {
            check?.Invoke();
            return false;
        });
        return (receiver.Received.Length - before) * Second / duration;
    }

    /// <summary>TCP's congestion control: a packet more each round trip, and half the window on a loss.</summary>
    private sealed class RenoFlow
    {
        private const int PacketSize = 1460;

        private readonly Timeline _timeline;
        private readonly SimulatedLink _link;
        private double _window = 10;
        private int _flight;
        private long _cutAt;

        public RenoFlow(Timeline timeline, SimulatedLink link)
        {
            (_timeline, _link) = (timeline, link);
            Send();
        }

        public long Delivered { get; private set; }

        public bool IsStopped { get; set; }

        private void Send()
        {
            for (long sentAt = _timeline.Now; !IsStopped && _flight < (int)_window; _flight++)
            {
                if (!_link.Carry(PacketSize, () => _timeline.At(_timeline.Now + _link.Latency, OnAck)))
                {
                    _timeline.At(sentAt + _link.Queue + (2 * _link.Latency), () => OnLoss(sentAt));
                }
            }
        }

        private void OnAck()
        {
            (Delivered, _flight, _window) = (Delivered + PacketSize, _flight - 1, _window + (_cutAt == 0 ? 1 : 1 / _window));
            Send();
        }

        private void OnLoss(long sentAt)
        {
            _flight--;
            (_window, _cutAt) = sentAt > _cutAt ? (Math.Max(2, _window / 2), _timeline.Now) : (_window, _cutAt);
            Send();
        }
    }
}
