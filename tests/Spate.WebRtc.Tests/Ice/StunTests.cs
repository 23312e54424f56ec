using System.Net;
using System.Text;
using Spate.WebRtc.Ice;

namespace Spate.WebRtc.Tests.Ice;

public class StunTests
{
    // The test vectors of RFC 5769.
    private static readonly byte[] Password = "VOkJxbRl1RmTxUk/WvJxBt"u8.ToArray();

    private static readonly byte[] Request = Convert.FromHexString(
        "000100582112a442b7e7a701bc34d686fa87dfae802200105354554e207465737420636c69656e74002400046e0001ff80290008932ff9b151263b36"
        + "000600096576746a3a68367659202020000800149aeaa70cbfd8cb56781ef2b5b2d3f249c1b571a280280004e57a3bcf");

    private static readonly byte[] Response = Convert.FromHexString(
        "0101003c2112a442b7e7a701bc34d686fa87dfae8022000b7465737420766563746f7220002000080001a147e112a643"
        + "000800142b91f599fd9e90c38c7489f92af9ba53f06be7d780280004c07d4c96");

    [Fact]
    public void Reads_the_standards_request_and_response()
    {
        Assert.True(StunMessage.TryParse(Request, out StunMessage request));
        Assert.True(request.TryGet(StunField.Username, out ReadOnlySpan<byte> name));
        Assert.Equal("evtj:h6vY", Encoding.ASCII.GetString(name));
        Assert.True(request.IsSignedWith(Password));
        Assert.False(request.IsSignedWith("another password"u8));

        Assert.True(StunMessage.TryParse(Response, out StunMessage response));
        Assert.True(response.IsSignedWith(Password));
        Assert.Equal(IPEndPoint.Parse("192.0.2.1:32853"), response.MappedAddress);
    }

    [Theory]
    [InlineData("203.0.113.9:1")]
    [InlineData("[2001:db8:1234:5678:11:2233:4455:6677]:65535")]
    public void Reads_what_it_writes(string address)
    {
        var writer = new StunWriter(new byte[StunWriter.BufferLength], StunType.Success, StunMessage.NewTransaction());
        writer.AddMappedAddress(IPEndPoint.Parse(address));

        Assert.True(StunMessage.TryParse(writer.Finish(Password), out StunMessage message));
        Assert.True(message.IsSignedWith(Password));
        Assert.Equal(IPEndPoint.Parse(address), message.MappedAddress);
    }

    [Fact]
    public void What_follows_the_signature_is_not_believed()
    {
        byte[] extended = [.. Request[..^8], 0x00, 0x25, 0, 0];
        extended[3] = (byte)(extended.Length - StunMessage.HeaderLength);

        Assert.True(StunMessage.TryParse(extended, out StunMessage message));
        Assert.True(message.IsSignedWith(Password));
        Assert.False(message.TryGet(StunField.UseCandidate, out _));
    }

    [Fact]
    public void No_damaged_message_passes_for_signed()
    {
        // Without its fingerprint, so that the damage gets past the checksum.
        byte[] original = Response[..^8];
        original[3] -= 8;
        var random = new Random(1);
        for (int i = 0; i < 10_000; i++)
        {
            byte[] damaged = Mutation.Of(original, random);
            if (StunMessage.TryParse(damaged, out StunMessage message))
            {
                _ = (message.MappedAddress, message.ErrorCode);
                Assert.Equal(damaged.SequenceEqual(original), message.IsSignedWith(Password));
            }
        }
    }
}
