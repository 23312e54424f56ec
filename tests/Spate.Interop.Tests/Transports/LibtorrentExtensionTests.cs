using System.Net;
using System.Text.Json;
using Spate.Discovery;

namespace Spate.Interop.Tests.Transports;

public sealed class LibtorrentExtensionTests : IAsyncLifetime
{
    private readonly TorrentClient _client = new(ClientOptions.NoDiscovery);
    private Payload _payload;
    private Libtorrent _other;

    private IPEndPoint OurAddress => new(IPAddress.Loopback, _client.Port);

    public async ValueTask InitializeAsync()
    {
        _payload = await Payload.CreateAsync(4 << 20);
        _other = await Libtorrent.StartAsync();
    }

    public async ValueTask DisposeAsync()
    {
        await _client.DisposeAsync();
        await (_other?.DisposeAsync() ?? default);
        _payload.Dispose();
    }

    [Fact]
    public async Task Libtorrent_tells_Spate_of_a_peer()
    {
        // Only Spate can make the connection: the third takes no part in the exchange.
        await using var third = new TorrentClient(ClientOptions.NoDiscovery with { UsePeerExchange = false });
        await _other.AddAsync(_payload.TorrentFile, _payload.Folder["hub"]);
        Torrent waiting = await AddAsync(third, _payload.Folder["third"], _other.EndPoint);
        await Wait.UntilAsync(() => waiting.GetPeers().Count == 1);

        Torrent ours = await AddAsync(_client, _payload.Target, _other.EndPoint);

        await Wait.UntilAsync(
            () => ours.GetPeers().Any(peer => peer.Source == PeerSource.PeerExchange && peer.EndPoint.Port == third.Port));
    }

    [Fact]
    public async Task Spate_tells_libtorrent_of_a_peer()
    {
        await using var third = new TorrentClient(ClientOptions.NoDiscovery with { UsePeerExchange = false });
        Torrent hub = await AddAsync(_client, _payload.Folder["hub"]);
        await AddAsync(third, _payload.Folder["third"], OurAddress);
        await Wait.UntilAsync(() => hub.GetPeers().Count == 1);

        await _other.ConnectAsync(await _other.AddAsync(_payload.TorrentFile, _payload.Target), OurAddress);

        await UntilAnyPeerAsync($"peer.ip[1] == {third.Port} and peer.source & lt.peer_info.pex");
    }

    [Fact]
    public async Task A_part_seed_is_known_to_libtorrent_as_upload_only()
    {
        _payload.Folder.Write("half/film.bin", _payload.Content[..(2 << 20)]);
        await _other.AddAsync(_payload.TorrentFile, _payload.Target);
        var options = new AddOptions { Directory = _payload.Folder["half"], ReadOnly = true, Peers = [_other.EndPoint] };
        await _client.AddAsync(_payload.Metainfo, options, Wait.Token);
        const int UploadOnlyFlag = 1 << 13;

        await UntilAnyPeerAsync($"peer.flags & {UploadOnlyFlag} and not all(peer.pieces) and peer.total_download == {2 << 20}");
    }

    [Fact]
    public async Task A_seed_hangs_up_on_a_libtorrent_that_only_uploads()
    {
        await _other.AddAsync(_payload.TorrentFile, _payload.Target);
        await _other.RunAsync("torrents[0].set_flags(lt.torrent_flags.upload_mode); torrents[0].status()");
        Torrent seed = await _payload.SeedAsync(_client);
        IAsyncEnumerable<TorrentEvent> events = seed.WatchAsync(Wait.Token);

        seed.AddPeer(_other.EndPoint);

        await events.OfType<PeerJoinedEvent>().FirstAsync(Wait.Token);
        await Wait.UntilAsync(() => seed.GetPeers().Count == 0);
    }

    [Fact]
    public async Task Libtorrent_learns_which_pieces_have_left_a_bounded_cache()
    {
        const int CacheSize = 1 << 20;
        await _other.SeedAsync(_payload.TorrentFile, _payload.Source);
        var options = new AddOptions { CacheSize = CacheSize, Peers = [_other.EndPoint] };
        Torrent ours = await _client.AddAsync(_payload.Metainfo, options, Wait.Token);
        await using Stream film = ours.Files[0].OpenRead();

        await film.CopyToAsync(Stream.Null, Wait.Token);

        int kept = CacheSize / _payload.Metainfo.PieceLength;
        await UntilAnyPeerAsync($"peer.total_upload >= {4 << 20} and not peer.pieces[0] and 0 < sum(peer.pieces) <= {kept}");
    }

    private Task<Torrent> AddAsync(TorrentClient client, string folder, params EndPoint[] peers) =>
        client.AddAsync(_payload.Metainfo, new AddOptions { Directory = folder, Peers = peers }, Wait.Token);

    private Task UntilAnyPeerAsync(string condition) => Wait.UntilAsync(
        async () =>
            (await _other.RunAsync($"result = any({condition} for peer in torrents[0].get_peer_info())")).ValueKind == JsonValueKind.True,
        condition);
}
