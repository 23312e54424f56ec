using System.Net;
using CsCheck;
using Spate.Wire;

namespace Spate.Tests.Wire;

public class WireTests
{
    [Fact]
    public void Messages_survive_any_split_of_the_stream() =>
        Gen.Select(Gen.Byte.Array[0, 40].List[0, 10], Gen.Int[1, 50]).Sample((payloads, step) =>
        {
            var writer = new MessageWriter();
            foreach (byte[] payload in payloads)
            {
                writer.KeepAlive();
                writer.Write(MessageType.Bitfield, payload);
            }

            List<byte[]> read = [];
            byte[] pending = [];
            foreach (byte[] arrived in writer.Written.ToArray().Chunk(step))
            {
                var reader = new MessageReader(pending = [.. pending, .. arrived]);
                while (reader.TryRead(out Message message))
                {
                    read.Add(message.Payload.ToArray());
                }

                pending = pending[reader.Consumed..];
            }

            Assert.Equal(payloads, read);
            Assert.Empty(pending);
        });

    [Fact]
    public void The_allowed_fast_set_is_that_of_BEP_6() => Assert.Equal(
        [1059, 431, 808, 1217, 287, 376, 1188, 353, 508],
        AllowedFastSet.For(IPAddress.Parse("80.4.4.200"), [.. Enumerable.Repeat((byte)0xaa, 20)], 1313, 9));

    [Theory]
    [InlineData("123.213.32.10:1", "98.76.54.32:1", 0xec2d7224)]
    [InlineData("123.213.32.10:1", "123.213.32.234:1", 0x99568189)]
    public void Peers_rank_as_in_BEP_40(string one, string other, uint rank)
    {
        Assert.Equal(rank, PeerRank.Of(IPEndPoint.Parse(one), IPEndPoint.Parse(other)));
        Assert.Equal(rank, PeerRank.Of(IPEndPoint.Parse(other), IPEndPoint.Parse(one)));
    }

    [Fact]
    public void A_later_extension_handshake_changes_only_what_it_mentions()
    {
        ExtensionHandshake said = ExtensionHandshake.Empty
            .UpdatedBy("d1:md1:ai1e1:bi2ee1:pi6881e1:v5:x\u001b[0me"u8)
            .UpdatedBy("d1:md1:ai0e1:ci300ee4:reqqi9ee"u8);

        Assert.Equal([KeyValuePair.Create("b", (byte)2)], said.Ids);
        Assert.Equal((6881, 9, "x[0m"), (said.Port, said.RequestLimit, said.Client));
    }

    [Fact]
    public void Exchanged_peers_of_both_families_come_back()
    {
        PexEntry[] added =
            [new(IPEndPoint.Parse("192.0.2.1:80"), PexTraits.Seed), new(IPEndPoint.Parse("[2001:db8::1]:81"), PexTraits.Utp)];

        Assert.Equal(added, PexMessage.ReadAdded(PexMessage.Write(added, [IPEndPoint.Parse("192.0.2.2:80")])));
    }
}
