using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Threading.Channels;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using Spate.Discovery.Trackers;
using Spate.Metadata;
using Spate.Transports;
using Spate.WebRtc.Sessions;

namespace Spate.WebRtc.Tests.Support;

/// <summary>Stands where the engine would, so that a test gets the plug-in's channels and can write what it likes on them.</summary>
internal sealed class TestHost : IPluginHost, INetwork, IAsyncDisposable
{
    /// <summary>A hash with bytes that need every kind of JSON escape.</summary>
    public static readonly InfoHash Swarm = new([0, 0x22, 0x5C, 0x7F, 0x80, 0xFF, 0x0A, .. "a torrent's +"u8]);

    private readonly Channel<PeerChannel> _peers = Channel.CreateUnbounded<PeerChannel>();
    private readonly IPAddress _bind;

    public TestHost(IPAddress bind = null, TimeProvider time = null, EndPoint stunServer = null, Uri proxy = null)
    {
        (_bind, TimeProvider, Proxy) = (bind ?? IPAddress.Loopback, time ?? TimeProvider.System, proxy);
        Plugin = new WebRtcPlugin(new WebRtcOptions { StunServers = stunServer is null ? [] : [stunServer] });
        ((IClientPlugin)Plugin).Attach(this);
    }

    public WebRtcPlugin Plugin { get; }

    public Switchboard Switchboard => Plugin.Switchboard;

    public SwarmMember Member => new(Swarm, Switchboard.PeerId);

    public ReadOnlyMemory<byte> PeerId { get; } = RandomNumberGenerator.GetBytes(20);

    public string Bind => _bind.ToString();

    public Uri Proxy { get; }

    public TimeProvider TimeProvider { get; }

    public ILoggerFactory LoggerFactory => NullLoggerFactory.Instance;

    public HttpClient Http { get; } = new(new SocketsHttpHandler { UseProxy = false });

    public ITracker Tracker(Uri url) => ((ITrackerProvider)Plugin).CreateTracker(url, this);

    public AnnounceRequest Request(InfoHash swarm, AnnounceEvent reason = AnnounceEvent.Started) =>
        new() { InfoHash = swarm, PeerId = PeerId, Port = 1, Left = 1, Event = reason };

    public async Task<(string Id, string Description)> OfferAsync() => (await Switchboard.OfferAsync(Swarm, 1, this, Wait.Token))[0];

    public async Task<Stream> NextPeerAsync() => (await _peers.Reader.ReadAsync(Wait.Token)).Stream;

    public void AddPeer(InfoHash swarm, PeerChannel channel) => _peers.Writer.TryWrite(channel);

    public IReadOnlyList<Socket> OpenUdpSockets() => [new UdpClient(new IPEndPoint(_bind, 0)).Client];

    public bool Allows(IPAddress address) => true;

    public ValueTask<Stream> ConnectAsync(string host, int port, CancellationToken cancellationToken) => throw new NotSupportedException();

    public ValueTask<IReadOnlyList<EndPoint>> ResolveAsync(string host, int port, CancellationToken cancellationToken) =>
        new([new IPEndPoint(IPAddress.Parse(host), port)]);

    public async ValueTask DisposeAsync()
    {
        await Plugin.DisposeAsync();
        Http.Dispose();
    }

    /// <summary>Asserts that what is written at one end is read at the other.</summary>
    public static async Task AssertCarriesAsync(Stream from, Stream to, int length = 100_000)
    {
        byte[] sent = TestData.Bytes(length), received = new byte[length];
        await Task.WhenAll(from.WriteAsync(sent, Wait.Token).AsTask(), to.ReadExactlyAsync(received, Wait.Token).AsTask());
        Assert.True(sent.SequenceEqual(received));
    }
}
