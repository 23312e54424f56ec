using System.Net;
using System.Text;
using Microsoft.Extensions.Time.Testing;
using Spate.Discovery.LocalPeers;

namespace Spate.Tests.Discovery;

public sealed class LocalDiscoveryTests : IDisposable
{
    private const string Hash = "0123456789ABCDEF0123456789abcdef01234567";

    private readonly FakeTimeProvider _time = new();
    private readonly Echo _channel = new();
    private readonly LocalDiscovery _discovery;

    public LocalDiscoveryTests() => _discovery = new LocalDiscovery(_channel, () => 6881, _time, Random.Shared);

    public void Dispose() => _discovery.Dispose();

    [Theory]
    [InlineData($"BT-SEARCH * HTTP/1.1\r\nHost: x\r\nPort: 7\r\nInfohash: {Hash}\r\n\r\n\r\n", 1)]
    [InlineData($"BT-SEARCH * HTTP/1.1\nport:7\nINFOHASH:{Hash}\nInfohash: zz\ninfohash: {Hash}", 2)]
    [InlineData($"BT-SEARCH * HTTP/1.1\r\nPort: 70000\r\nInfohash: {Hash}\r\n", null)]
    [InlineData($"M-SEARCH * HTTP/1.1\r\nPort: 7\r\nInfohash: {Hash}\r\n", null)]
    [InlineData("", null)]
    public void Messages_are_read_leniently(string text, int? hashes) =>
        Assert.Equal(hashes, LocalAnnounce.TryRead(Encoding.ASCII.GetBytes(text))?.Hashes.Count);

    [Fact]
    public void A_neighbour_is_handed_on_but_not_our_own_echo_nor_after_leaving()
    {
        var swarm = new FakeSwarm();
        using (_discovery.Join(swarm))
        {
            Run(seconds: 10);
            _channel.Hear(new LocalAnnounce(7, swarm.Hashes.Swarms, "theirs"));
        }

        _channel.Hear(new LocalAnnounce(8, swarm.Hashes.Swarms, "theirs"));
        Run(seconds: 600);
        Assert.Equal([IPEndPoint.Parse("10.0.0.1:7")], swarm.Peers);
        Assert.Equal(2, _channel.Sent.Count);
    }

    [Fact]
    public void Many_torrents_share_messages_which_go_out_slowly()
    {
        for (int seed = 0; seed < 1000; seed++)
        {
            _discovery.Join(new FakeSwarm(seed, left: 0));
        }

        Run(seconds: 60);
        Assert.InRange(_channel.Sent.Count, 50, 65);
        Assert.Equal(1000, _channel.Sent.SelectMany(message => message.Hashes).Distinct().Count());
        Assert.All(_channel.Sent, message => Assert.InRange(message.Encode(IPEndPoint.Parse("[ff15::efc0:988f]:6771")).Length, 1, 1400));
    }

    [Theory]
    [InlineData("127.0.0.1", true)]
    [InlineData("no-such-interface", false)]
    public async Task Only_the_bound_interface_is_used(string bind, bool heard)
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Only Linux carries multicast over loopback.");
        int port = Ports.Free();
        using var listener = new MulticastChannel("127.0.0.1", _time, port);
        using var speaker = new MulticastChannel(bind, _time, port);
        System.Threading.Channels.Channel<int> ports = System.Threading.Channels.Channel.CreateUnbounded<int>();
        listener.Received += (announce, _) => ports.Writer.TryWrite(announce.Port);

        listener.Send(new LocalAnnounce(1, [], null));
        speaker.Send(new LocalAnnounce(2, [], null));
        listener.Send(new LocalAnnounce(3, [], null));
        int[] expected = heard ? [1, 2, 3] : [1, 3];
        Assert.Equal(expected, (await ports.Reader.ReadAllAsync(Wait.Token).Take(expected.Length).ToListAsync(Wait.Token)).Order());
    }

    private void Run(int seconds)
    {
        for (int step = 0; step < 10 * seconds; step++)
        {
            _time.Advance(TimeSpan.FromMilliseconds(100));
        }
    }

    private sealed class Echo : ILocalChannel
    {
        public event Action<LocalAnnounce, IPAddress> Received;

        public List<LocalAnnounce> Sent { get; } = [];

        public void Send(LocalAnnounce announce)
        {
            Sent.Add(announce);
            Hear(announce);
        }

        public void Hear(LocalAnnounce announce) => Received(announce, IPAddress.Parse("10.0.0.1"));

        public void Dispose()
        {
        }
    }
}
