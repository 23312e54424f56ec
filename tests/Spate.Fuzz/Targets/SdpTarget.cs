using System.Text;
using Spate.WebRtc;
using Spate.WebRtc.Ice;
using Spate.WebRtc.Sessions;

namespace Spate.Fuzz.Targets;

/// <summary>Offers and answers. One that is taken must read back the same once written.</summary>
internal sealed class SdpTarget : FuzzTarget
{
    public override IEnumerable<string> Words =>
        ["\r\n", "a=ice-lite\r\n", "passive", "DTLS/SCTP", "a.local", "::ffff:", "%1", "169.254.", "fe80::", "18446744073709551615"];

    public override IEnumerable<byte[]> Seeds()
    {
        Candidate[] candidates = [Candidate.Host(Samples.V6, 0), Candidate.Reflexive(Samples.V4, 1)];
        var offer = new SessionDescription(new IceCredentials("name", "password"), Samples.Bytes(32), DtlsSetup.Either, candidates);
        return [Encoding.UTF8.GetBytes(offer.ToString())];
    }

    public override bool Run(byte[] input)
    {
        SessionDescription description;
        try
        {
            description = SessionDescription.Parse(Encoding.UTF8.GetString(input));
        }
        catch (FormatException)
        {
            return false;
        }

        Assert.InRange(description.Candidates.Count, 0, WebRtcLimits.ListedCandidates);
        Assert.Equal(description.ToString(), SessionDescription.Parse(description.ToString()).ToString());
        return true;
    }
}
