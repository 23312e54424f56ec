using System.Net;
using Spate.Discovery.Trackers;
using Spate.Transports;

namespace Spate.Tests.Discovery.Trackers;

public sealed class UdpTrackerTests : IDisposable
{
    private static readonly AnnounceRequest Request = new() { InfoHash = default, PeerId = new byte[20], Port = 6881 };
    private static readonly byte[] Counts = [0, 0, 0, 60, 0, 0, 0, 2, 0, 0, 0, 3];

    private readonly SimulatedDatagrams _network = new();
    private readonly FakeNetwork _names = new() { Names = { ["t.test"] = ["10.0.0.2"], ["both.test"] = ["10.0.0.2", "fd00::2"] } };
    private readonly List<byte[]> _announces = [];
    private readonly UdpTrackerSocket _socket;
    private Func<byte[], IPEndPoint, byte[]> _answer =
        (id, asker) => [0, 0, 0, 1, .. id, .. Counts, .. asker.Address.GetAddressBytes(), 0, 80];

    public UdpTrackerTests()
    {
        IDatagramSocket own = _network.Open(IPEndPoint.Parse("10.0.0.1:1"), IPEndPoint.Parse("[fd00::1]:1"));
        _socket = new UdpTrackerSocket(own, _network.Time, Random.Shared);
        IDatagramSocket tracker = _network.Open(IPEndPoint.Parse("10.0.0.2:80"), IPEndPoint.Parse("[fd00::2]:80"));
        tracker.Subscribe((packet, asker) =>
        {
            if (packet[11] == 1)
            {
                _announces.Add(packet.ToArray());
            }

            byte[] id = packet[12..16].ToArray();
            tracker.Send(packet[11] == 0 ? [0, 0, 0, 0, .. id, .. "8 bytes."u8] : _answer(id, asker), asker);
            return true;
        });
    }

    public void Dispose()
    {
        _socket.Dispose();
        _names.Dispose();
    }

    [Fact]
    public async Task The_path_and_query_follow_the_announce_as_an_option()
    {
        AnnounceResponse response = await AnnounceAsync("udp://t.test:80/announce?k=1");
        Assert.Equal((TimeSpan.FromMinutes(1), 2, 3), (response.Interval, response.Leechers, response.Seeders));
        Assert.Equal("8 bytes."u8, _announces[0].AsSpan(0, 8));
        Assert.Equal([2, 13, .. "/announce?k=1"u8], _announces[0][98..]);
    }

    [Fact]
    public async Task A_lost_packet_is_sent_again()
    {
        int sent = 0;
        _network.Passes = _ => ++sent is not (1 or 4);
        Assert.Equal([IPEndPoint.Parse("10.0.0.1:80")], (await AnnounceAsync()).Peers);
    }

    [Fact]
    public async Task Over_IPv6_the_peers_are_IPv6_ones()
    {
        _network.Passes = datagram => !datagram.To.Equals(IPEndPoint.Parse("10.0.0.2:80"));
        Assert.Equal([IPEndPoint.Parse("[fd00::1]:80")], (await AnnounceAsync("udp://both.test:80")).Peers);
    }

    [Theory]
    [InlineData(3, "go away", "go away")]
    [InlineData(1, "short", "its reply is empty; it may not serve this torrent")]
    [InlineData(2, "a scrape's reply", "its reply does not fit the request")]
    [InlineData(9, "no known action", "it did not answer")]
    public async Task A_bad_reply_fails_that_request_alone(byte action, string body, string message)
    {
        Func<byte[], IPEndPoint, byte[]> good = _answer;
        _answer = (id, _) => [0, 0, 0, action, .. id, .. body.Select(c => (byte)c)];
        Assert.Equal(message, (await Assert.ThrowsAsync<TrackerException>(() => AnnounceAsync())).Message);
        _answer = good;
        Assert.Single((await AnnounceAsync()).Peers);
    }

    [Fact]
    public async Task A_reply_from_another_address_is_ignored()
    {
        IDatagramSocket stranger = _network.Open(IPEndPoint.Parse("10.0.0.9:80"));
        _answer = (id, asker) =>
        {
            stranger.Send([0, 0, 0, 1, .. id, .. Counts], asker);
            return [];
        };
        Assert.Equal("it did not answer", (await Assert.ThrowsAsync<TrackerException>(() => AnnounceAsync())).Message);
    }

    private Task<AnnounceResponse> AnnounceAsync(string url = "udp://t.test:80") =>
        _network.RunAsync(new UdpTracker(new Uri(url), _names, _socket, _network.Time).AnnounceAsync(Request, Wait.Token));
}
