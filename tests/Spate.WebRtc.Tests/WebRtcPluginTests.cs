using System.Net;
using Spate.Discovery.Trackers;
using Spate.Metadata;
using Spate.Testing.Browser;
using Spate.Transports;
using Spate.WebRtc.Sessions;

namespace Spate.WebRtc.Tests;

/// <summary>The plug-in inside a whole client.</summary>
public sealed class WebRtcPluginTests : IAsyncDisposable
{
    private readonly List<TorrentClient> _clients = [];

    [Fact]
    public async Task Two_clients_trade_several_torrents_at_once_each_way()
    {
        await using NpmTracker tracker = await NpmTracker.StartAsync();
        using var folder = new TempFolder();
        TorrentClient[] clients = [Start().Client, Start().Client];

        await Task.WhenAll(Enumerable.Range(0, 4).Select(async number =>
        {
            byte[] data = TestData.Bytes(300_000, number);
            var create = new CreateOptions { Trackers = [tracker.Url] };
            Torrent source = await clients[number % 2].SeedAsync($"{number}.bin", data, create, cancellationToken: Wait.Token);
            Torrent copy = await clients[1 - (number % 2)].AddAsync(source.MagnetLink, new() { Directory = folder.Root }, Wait.Token);
            await copy.WaitForCompletionAsync(Wait.Token);
            Assert.True(data.SequenceEqual(File.ReadAllBytes(folder[$"{number}.bin"])));
        }));

        Assert.Equal(2, (await tracker.StateAsync()).Sockets);
    }

    [Theory]
    [InlineData(null)]
    [InlineData("127.0.0.1")]
    public async Task Offers_the_bound_address_alone_and_else_the_machines(string bind)
    {
        IPAddress expected = bind is null ? Lan.Require() : IPAddress.Loopback;
        (TorrentClient client, WebRtcPlugin plugin) = Start(bind);

        var offers = await plugin.Switchboard.OfferAsync(TestHost.Swarm, 1, client.Network, Wait.Token);

        IPAddress[] offered =
            [.. SessionDescription.Parse(offers[0].Description).Candidates.Select(candidate => candidate.EndPoint.Address)];
        Assert.Contains(expected, offered);
        Assert.All(offered, address => Assert.Equal(bind is not null, IPAddress.IsLoopback(address)));
    }

    [Fact]
    public async Task Neither_offers_nor_answers_while_the_bound_interface_is_absent()
    {
        (TorrentClient client, WebRtcPlugin plugin) = Start("vpn-absent0");
        await using var peer = new TestHost();

        var error = await Assert.ThrowsAsync<IOException>(
            () => plugin.Switchboard.OfferAsync(TestHost.Swarm, 1, client.Network, Wait.Token));

        Assert.Contains("vpn-absent0", error.Message);
        Assert.Null(await plugin.Switchboard.AnswerAsync(peer.Member, (await peer.OfferAsync()).Description, client.Network));
    }

    [Fact]
    public async Task A_torrents_address_filter_covers_its_tracker()
    {
        using var tracker = new SocketServer();
        var link = MagnetLink.Parse($"magnet:?xt=urn:btih:{TestHost.Swarm}&tr={tracker.Url}");

        Torrent torrent = await Start().Client.AddAsync(link, new AddOptions { AddressFilter = AddressRules.IsPublic }, Wait.Token);

        await Wait.UntilAsync(() => torrent.GetTrackers() is [{ State: TrackerState.Failing }]);
        Assert.Contains("not allowed", torrent.GetTrackers()[0].Message);
    }

    public async ValueTask DisposeAsync() => await Task.WhenAll(_clients.Select(client => client.DisposeAsync().AsTask()));

    private (TorrentClient Client, WebRtcPlugin Plugin) Start(string bind = "127.0.0.1")
    {
        var plugin = new WebRtcPlugin(new WebRtcOptions { StunServers = [] });
        _clients.Add(new TorrentClient(ClientOptions.NoDiscovery with { UseTrackers = true, Bind = bind, Plugins = [plugin] }));
        return (_clients[^1], plugin);
    }
}
