using System.Net;
using Spate.Bencode;
using Spate.Bencode.Nodes;
using Spate.Discovery.LocalPeers;
using Spate.Discovery.Trackers;
using Spate.Limits;
using Spate.Transports;
using Spate.WebRtc.Trackers;
using Spate.Wire;

namespace Spate.Fuzz.Targets;

/// <summary>Replies of HTTP, UDP and WebSocket trackers, and local announces, chosen by the first byte.</summary>
internal sealed class TrackersTarget : FuzzTarget
{
    private enum Kind : byte
    {
        Http,
        UdpAnnounce,
        UdpScrape,
        WebSocket,
        Local,
    }

    public override IEnumerable<string> Words =>
    [
        .. Keys("never,min interval,external ip,tracker id,warning message,::ffff:1.2.3.4"), "i2147483647e", "i-1e", "le", "de",
        "null", "[]", "{}", "1e999", "\\ud800", "\"failure reason\":", "\"answer\":",
    ];

    public override IEnumerable<byte[]> Seeds()
    {
        byte[] v4 = CompactEndPoint.ToBytes(Samples.V4), v6 = CompactEndPoint.ToBytes(Samples.V6);
        var counts = new BencodeDictionary { ["complete"] = 1, ["incomplete"] = "2", ["downloaded"] = 3 };
        BencodeDictionary[] replies =
        [
            new() { ["interval"] = 1800, ["min interval"] = 60, ["peers"] = v4, ["peers6"] = v6, ["warning message"] = "é" },
            new() { ["peers"] = new BencodeList { Listed("198.51.100.7"), Listed("a.test") }, ["external ip"] = v4[..4] },
            new() { ["failure reason"] = "no", ["retry in"] = 5 },
            new() { ["files"] = new BencodeDictionary { [new BencodeString(Samples.Bytes(20))] = counts } },
        ];
        TrackerMessage signal = TrackerMessage.About(Samples.Swarm) with
        {
            Interval = 120,
            Offers = [new TrackerOffer("id", new SignalledDescription("offer", "v=0\r\n"))],
            Files = new() { ["a"] = new SwarmCounts(1, 2, 3) },
        };
        return
        [
            .. replies.Select(reply => (byte[])[(byte)Kind.Http, .. reply.Encode()]),
            [(byte)Kind.UdpAnnounce, (byte)UdpTrackerAction.Announce, .. Samples.Bytes(12), .. v4],
            [(byte)Kind.UdpScrape, (byte)UdpTrackerAction.Scrape, .. Samples.Bytes(12)],
            [(byte)Kind.WebSocket, .. signal.ToBytes()],
            [(byte)Kind.Local, .. new LocalAnnounce(6881, [Samples.Swarm], "c").Encode(Samples.V4)],
        ];

        static BencodeDictionary Listed(string host) => new() { ["ip"] = host, ["port"] = 6881 };
    }

    public override bool Run(byte[] input) => input is [byte kind, _, ..] && (Kind)kind switch
    {
        Kind.Http => ReadHttp(input[1..]),
        Kind.UdpAnnounce or Kind.UdpScrape => AskOverUdpAsync((Kind)kind, input[1..]).GetAwaiter().GetResult(),
        Kind.WebSocket => ReadSignal(input[1..]),
        Kind.Local => ReadLocal(input[1..]),
        _ => false,
    };

    private static void Check(AnnounceResponse response)
    {
        Assert.InRange(response.Peers.Count, 0, 2 * TrackerLimits.PeersPerReply);
        Assert.All(response.Peers, peer => Assert.True(CompactEndPoint.IsUnicast(peer)));
        Assert.DoesNotContain(response.Warning ?? "", char.IsControl);
        Assert.False(response.Interval < TimeSpan.Zero || response.Seeders < 0 || response.Leechers < 0);
    }

    private static bool ReadHttp(byte[] body)
    {
        if (!BencodeDocument.TryParse(body, out BencodeDocument document))
        {
            return false;
        }

        using (document)
        {
            Assert.DoesNotContain(HttpTrackerReply.ReadRefusal(document.RootElement)?.Message ?? "", char.IsControl);
            Check(HttpTrackerReply.ReadAnnounce(document.RootElement, out List<DnsEndPoint> named));
            Assert.InRange(named.Count, 0, TrackerLimits.NamedPeersPerReply);
            Assert.InRange(HttpTrackerReply.ReadScrape(document.RootElement, [Samples.Swarm]).Count(), 0, 1);
            return true;
        }
    }

    private static async Task<bool> AskOverUdpAsync(Kind kind, byte[] reply)
    {
        var server = new CannedTracker(reply);
        using var socket = new UdpTrackerSocket(server, TimeProvider.System, new Random(1));
        var tracker = new UdpTracker(new Uri("udp://a.test:1"), server, socket, TimeProvider.System);
        try
        {
            if (kind == Kind.UdpScrape)
            {
                return (await tracker.ScrapeAsync([Samples.Swarm], CancellationToken.None)).Count == 1;
            }

            Check(await tracker.AnnounceAsync(new() { InfoHash = Samples.Swarm, PeerId = Samples.Bytes(20), Port = 1, Left = 1 }));
            return true;
        }
        catch (TrackerException refusal)
        {
            Assert.DoesNotContain(refusal.Message, char.IsControl);
            return false;
        }
    }

    private static bool ReadSignal(byte[] json)
    {
        if (TrackerMessage.Parse(json) is not { } message)
        {
            return false;
        }

        // A number too large for a double reads as infinity, which JSON cannot say. No number is ever passed on.
        byte[] written = (message with { Uploaded = null, Downloaded = null, Left = null, PeersWanted = null, Interval = null }).ToBytes();
        Assert.Equal(written, TrackerMessage.Parse(written).ToBytes());
        return message.Swarm is not null;
    }

    private static bool ReadLocal(byte[] datagram)
    {
        if (LocalAnnounce.TryRead(datagram) is not { } announce)
        {
            return false;
        }

        LocalAnnounce again = LocalAnnounce.TryRead(announce.Encode(Samples.V4));
        Assert.Equal(announce.Port, again.Port);
        Assert.Equal(announce.Hashes, again.Hashes);
        return true;
    }

    /// <summary>Grants a connection, then answers with the reply's first byte as the action and its rest as the body.</summary>
    private sealed class CannedTracker(byte[] reply) : IDatagramSocket, INetwork, IDisposable
    {
        private DatagramHandler _receive;

        public int Port => 1;

        public HttpClient Http => throw new NotSupportedException();

        public void Send(ReadOnlySpan<byte> datagram, EndPoint receiver) => _receive(
            (UdpTrackerAction)datagram[11] == UdpTrackerAction.Connect
                ? [.. datagram[8..16], .. Samples.Bytes(8)]
                : [0, 0, 0, (byte)(reply[0] % 4), .. datagram[12..16], .. reply[1..]],
            (IPEndPoint)receiver);

        public IDisposable Subscribe(DatagramHandler handler)
        {
            _receive = handler;
            return this;
        }

        public bool Allows(IPAddress address) => true;

        public ValueTask<Stream> ConnectAsync(string host, int port, CancellationToken token) => throw new NotSupportedException();

        public ValueTask<IReadOnlyList<EndPoint>> ResolveAsync(string host, int port, CancellationToken token) =>
            new([reply[0] < 128 ? Samples.V4 : Samples.V6]);

        public void Dispose() => _receive = null;
    }
}
