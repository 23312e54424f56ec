using Microsoft.Playwright;
using Spate.Testing.Browser;
using Spate.WebRtc.Sessions;

namespace Spate.WebRtc.Tests.Browser;

/// <summary>The bare data channel against Chromium's, in the roles that WebTorrent never takes as well.</summary>
[Collection(typeof(SharedChromium))]
public class ChromiumChannelTests(Chromium chromium)
{
    private const string EchoingPeer = """
        async offer => {
            const peer = window.peer = new RTCPeerConnection()
            const echo = channel => (window.channel = channel).onmessage = message => channel.send(message.data)
            if (offer) {
                peer.ondatachannel = event => echo(event.channel)
                await peer.setRemoteDescription({ type: 'offer', sdp: offer })
            } else {
                echo(peer.createDataChannel('a label too long for one packet '.repeat(50)))
            }
            const gathered = new Promise(done => peer.onicecandidate = event => event.candidate || done())
            await peer.setLocalDescription()
            await gathered
            return peer.localDescription.sdp
        }
        """;

    [Theory]
    [InlineData(true, "actpass", "channel.close()")]
    [InlineData(true, "active", "peer.close()")]
    [InlineData(false, "actpass", "peer.close()")]
    [InlineData(false, "active", "channel.close()")]
    public async Task Echoes_in_every_role_and_notices_the_close(bool weOffer, string setup, string close)
    {
        await using var host = new TestHost(Lan.Require());
        IPage page = await chromium.NewPageAsync();
        var browser = new SwarmMember(TestHost.Swarm, "browser");
        string theirs;
        if (weOffer)
        {
            (string id, string offer) = await host.OfferAsync();
            theirs = await page.EvaluateAsync<string>(EchoingPeer, offer.Replace("actpass", setup));
            host.Switchboard.Accept(browser, id, theirs);
        }
        else
        {
            theirs = await page.EvaluateAsync<string>(EchoingPeer, null);
            string answer = await host.Switchboard.AnswerAsync(browser, theirs.Replace("actpass", setup), host);
            await page.EvaluateAsync("sdp => peer.setRemoteDescription({ type: 'answer', sdp })", answer);
        }

        Assert.Contains(".local ", theirs);
        Assert.Empty(SessionDescription.Parse(theirs).Candidates);
        await using Stream stream = await host.NextPeerAsync();
        await TestHost.AssertCarriesAsync(stream, stream, 1_000_000);

        await page.EvaluateAsync(close);
        Assert.Equal(0, await stream.ReadAsync(new byte[1], Wait.Token));
        var error = await Assert.ThrowsAsync<IOException>(() => stream.WriteAsync(new byte[1], Wait.Token).AsTask());
        Assert.Contains("peer closed", error.Message);
        await page.CloseAsync();
    }
}
