using System.Buffers.Binary;
using Spate.WebRtc.Sctp;

namespace Spate.WebRtc.Tests.Sctp;

public class DataChannelTests
{
    private const int MiB = 1024 * 1024;

    [Theory]
    [InlineData(0, 0, 0)]
    [InlineData(0.02, 0, 0)]
    [InlineData(0, 30, 0.1)]
    [InlineData(0.15, 30, 0.1)]
    public void Bytes_arrive_whole_and_in_order_both_ways(double loss, int jitter, double repeats)
    {
        for (int seed = 0; seed < 8; seed++)
        {
            var pair = new ChannelPair(new(seed) { Loss = loss, Jitter = TimeSpan.FromMilliseconds(jitter), Repeats = repeats });
            (pair.Opener.Outgoing, pair.Acceptor.Outgoing) = (TestData.Bytes(300_001, seed), TestData.Bytes(200_003, seed + 100));

            pair.Finish();
        }
    }

    [Fact]
    public void Losses_are_mended_by_sending_only_what_was_lost_and_without_the_timer()
    {
        ChannelPair pair = Opened();
        TimeSpan start = pair.Link.Now;
        int before = pair.Opener.Packets.Count;
        byte[] lost = null;
        int drops = 0;

        // The hundredth packet is lost, and so is its first retransmission.
        pair.Opener.Bottleneck = packet =>
        {
            lost ??= pair.Opener.Packets.Count == 100 ? packet[16..20] : null;
            return packet.AsSpan(16, 4).SequenceEqual(lost) && drops++ < 2 ? null : TimeSpan.Zero;
        };
        pair.Opener.Outgoing = TestData.Bytes(MiB);
        pair.Finish();

        Assert.Equal((16 * 57) + 2, pair.Opener.Packets.Count - before);
        Assert.Equal(3, drops);
        Assert.InRange((pair.Link.Now - start).TotalSeconds, 0, 0.7);
    }

    [Fact]
    public void Fills_a_narrow_link_without_flooding_it()
    {
        ChannelPair pair = Opened();
        TimeSpan freeAt = TimeSpan.Zero;
        int dropped = 0;

        // 1 MiB a second, behind a queue of 30 ms.
        pair.Opener.Bottleneck = packet =>
        {
            if (freeAt - pair.Link.Now > TimeSpan.FromMilliseconds(30))
            {
                dropped++;
                return null;
            }

            freeAt = Moments.Max(freeAt, pair.Link.Now) + TimeSpan.FromSeconds((double)packet.Length / MiB);
            return freeAt - pair.Link.Now;
        };
        pair.Opener.Outgoing = TestData.Bytes(8 * MiB);
        pair.Finish();

        Assert.InRange(pair.Link.Now.TotalSeconds, 8, 9);
        Assert.InRange(dropped, 1, pair.Opener.Packets.Count / 50);
    }

    [Fact]
    public void A_stalled_reader_holds_the_writer_back_and_frees_it_at_once()
    {
        ChannelPair pair = Opened();
        pair.Acceptor.IsReading = false;
        pair.Opener.Outgoing = TestData.Bytes(3 * MiB);

        pair.Run(() => false, seconds: 300);
        Assert.InRange(pair.Acceptor.Channel.Unread, MiB - 2000, MiB + 2000);
        Assert.InRange(pair.Opener.Written, MiB, 1.25 * MiB);

        TimeSpan resumed = pair.Link.Now;
        pair.Acceptor.IsReading = true;
        pair.Finish();
        Assert.InRange((pair.Link.Now - resumed).TotalSeconds, 0, 0.5);
    }

    [Fact]
    public void Outlasts_a_short_outage_and_gives_up_on_a_long_one()
    {
        ChannelPair pair = Opened();
        pair.Opener.Outgoing = TestData.Bytes(100_000);
        pair.Link.Loss = 1;
        pair.Run(() => false, seconds: 20);
        pair.Link.Loss = 0;
        pair.Finish();

        pair.Acceptor.Outgoing = [1];
        pair.Link.Loss = 1;
        Assert.True(pair.Run(() => pair.Acceptor.Channel.Association.IsClosed));
    }

    [Fact]
    [Limit]
    public void Chunks_beyond_a_gap_that_is_never_filled_are_bounded()
    {
        ChannelPair pair = Opened();
        pair.Link.Loss = 1;
        PacketWriter forger = Forger(pair);

        for (uint ahead = 0; ahead < 5000; ahead++)
        {
            new DataHeader(1, 0, 53, DataMarks.None).Write(forger, 2 * ahead, new byte[1000], DataMarks.None);
        }

        pair.Acceptor.Work();
        byte[] sack = pair.Acceptor.Packets[^1];
        Assert.Equal((byte)ChunkType.Sack, sack[12]);
        Assert.InRange(BinaryPrimitives.ReadInt32BigEndian(sack.AsSpan(20)), 0, MiB / 10);
        Assert.Empty(pair.Acceptor.Received);
    }

    [Fact]
    public void Echoes_a_heartbeat_and_obeys_only_an_abort_with_its_own_tag()
    {
        ChannelPair pair = Opened();
        PacketWriter forger = Forger(pair);

        forger.SendAlone(ChunkType.Abort, [], tag: 23);
        forger.SendAlone(ChunkType.Heartbeat, [0, 1, 0, 8, 9, 8, 7, 6], forger.Tag);
        pair.Acceptor.Work();
        Assert.Equal<byte>([5, 0, 0, 12, 0, 1, 0, 8, 9, 8, 7, 6], pair.Acceptor.Packets[^1][12..24]);

        pair.Opener.Channel.Association.Abort();
        Assert.True(pair.Run(() => pair.Acceptor.Channel.Association.IsClosed, seconds: 1));
    }

    [Fact]
    public void Damage_fails_the_checksum_and_with_a_mended_checksum_does_no_harm()
    {
        var random = new Random(1);
        for (int round = 0; round < 60; round++)
        {
            bool mended = round % 4 != 0;
            var pair = new ChannelPair(new SimulatedLink(round) { Loss = 0.05 });
            (pair.Opener.Outgoing, pair.Acceptor.Outgoing) = (TestData.Bytes(40_000), TestData.Bytes(40_000));
            pair.Opener.Bottleneck = packet =>
            {
                for (int i = 0; i < 4; i++)
                {
                    byte[] damaged = Mutation.Of(packet, random, from: SctpPacket.HeaderLength);
                    if (mended)
                    {
                        SctpPacket.Seal(damaged);
                    }

                    pair.Link.Send(() => pair.Acceptor.Receive(damaged));
                }

                return TimeSpan.Zero;
            };

            pair.Run(() => false, seconds: 20);

            Assert.All(pair.Acceptor.Packets, packet => Assert.True(SctpPacket.IsIntact(packet)));
            Assert.True(mended || pair.Opener.Outgoing.SequenceEqual(pair.Acceptor.Received));
        }
    }

    private static ChannelPair Opened()
    {
        var pair = new ChannelPair(new SimulatedLink());
        pair.Open();
        pair.Run(() => false, seconds: 0.1);
        return pair;
    }

    private static PacketWriter Forger(ChannelPair pair) => new(5000, 5000, packet => pair.Acceptor.Receive(packet.ToArray())) { Tag = 22 };
}
