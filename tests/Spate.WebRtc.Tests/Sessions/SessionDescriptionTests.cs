using System.Text;
using Spate.WebRtc.Sessions;

namespace Spate.WebRtc.Tests.Sessions;

public class SessionDescriptionTests
{
    public static readonly string Offer = $"""
        v=0
        o=- 42 2 IN IP4 127.0.0.1
        s=-
        t=0 0
        a=fingerprint:SHA-256 {string.Join(':', Enumerable.Repeat("aB", 32))}
        a=ice-ufrag:session
        a=ice-options:trickle
        m=application 9 UDP/DTLS/SCTP webrtc-datachannel
        a=candidate:1 1 udp 2113937151 0b1f6a3c-0000-4000-8000-000000000000.local 50000 typ host generation 0
        a=candidate:2 1 tcp 1518280447 10.0.0.5 9 typ host tcptype active
        a=candidate:3 1 UDP 1677729535 203.0.113.7 50001 typ srflx raddr 0.0.0.0 rport 0 network-cost 999
        a=candidate:4 1 udp 2113937151 2001:db8::5 50002 typ host
        a=candidate:5 1 udp 1 224.0.0.251 5353 typ host
        a=candidate:6 1 udp 1 0.0.0.0 9 typ host
        a=candidate:7 1 udp 1 ::ffff:10.0.0.5 9 typ host
        a=candidate:8 1 udp 1 10.0.0.5 70000 typ host
        a=ice-ufrag:Ab+/
        a=ice-pwd:0123456789012345678901
        a=setup:actpass
        a=mid:data
        a=sctp-port:5001
        a=max-message-size:1073741823
        """;

    [Fact]
    public void Takes_what_it_can_use_from_either_level()
    {
        var offer = SessionDescription.Parse(Offer);

        Assert.Equal(["203.0.113.7:50001", "[2001:db8::5]:50002"], offer.Candidates.Select(candidate => candidate.EndPoint.ToString()));
        Assert.Equal(("Ab+/", "data", 5001, DtlsSetup.Either), (offer.Credentials.Name, offer.MediaId, offer.SctpPort, offer.Setup));
        Assert.Equal(Enumerable.Repeat((byte)0xAB, 32), offer.Fingerprint);
        Assert.Equal(offer.ToString(), SessionDescription.Parse(offer.ToString()).ToString());
    }

    [Theory]
    [InlineData("a=fingerprint:SHA-256", "a=fingerprint:sha-1", "fingerprint")]
    [InlineData("aB:", "zz:", "fingerprint")]
    [InlineData("a=ice-pwd", "a=other", "password")]
    [InlineData("a=mid:data", "a=mid:a b", "media id")]
    [InlineData("m=application", "m=video", "data channel")]
    [InlineData("a=mid:data", "m=audio 9 RTP/AVP 0", "data channel")]
    public void Names_what_is_wrong(string part, string replacement, string cause) =>
        Assert.Contains(cause, Assert.Throws<FormatException>(() => SessionDescription.Parse(Offer.Replace(part, replacement))).Message);

    [Fact]
    [Limit]
    public void Bounds_its_length_and_candidates()
    {
        string Candidates(int count) =>
            string.Concat(Enumerable.Range(1, count).Select(port => $"\na=candidate:1 1 udp 1 10.0.0.1 {port} typ host"));

        Assert.Equal(WebRtcLimits.ListedCandidates, SessionDescription.Parse(Offer + Candidates(100)).Candidates.Count);
        Assert.Throws<FormatException>(() => SessionDescription.Parse(Offer + Candidates(1000)));
    }

    [Fact]
    public void Damaged_text_is_read_or_refused()
    {
        var random = new Random(1);
        for (int i = 0; i < 2000; i++)
        {
            string damaged = Encoding.Latin1.GetString(Mutation.Of(Encoding.Latin1.GetBytes(Offer), random));
            Assert.True(Record.Exception(() => SessionDescription.Parse(damaged)) is null or FormatException, damaged);
        }
    }
}
