using System.Net;
using Spate.Metadata;
using Spate.Transports;

namespace Spate.Tests.Engine;

/// <summary>Clients on loopback that know no one but each other, and a folder for their data.</summary>
internal sealed class Rig : IAsyncDisposable
{
    private readonly List<TorrentClient> _clients = [];

    public static ClientOptions Plain =>
        ClientOptions.NoDiscovery with { Transports = TransportProtocols.Tcp, Encryption = EncryptionMode.Off };

    public TempFolder Folder { get; } = new();

    public string Out => Folder["out"];

    public static IPEndPoint AddressOf(TorrentClient client) => new(IPAddress.Loopback, client.Port);

    public static async Task<T> NextAsync<T>(IAsyncEnumerable<TorrentEvent> events, Func<T, bool> which = null) =>
        await events.OfType<T>().FirstAsync(which ?? (_ => true), Wait.Token);

    public TorrentClient Client(ClientOptions options = null)
    {
        _clients.Add(new TorrentClient(options ?? Plain));
        return _clients[^1];
    }

    /// <summary>Writes files of these sizes below <c>source/NAME</c>, and makes a torrent of that folder.</summary>
    public async Task<Metainfo> MakeAsync(
        int[] sizes, TorrentVersion version = TorrentVersion.V1, int pieceLength = 32768, string name = "set")
    {
        for (int i = 0; i < sizes.Length; i++)
        {
            Folder.Write($"source/{name}/{i:D4}.bin", TestData.Bytes(sizes[i], seed: i + 1));
        }

        return await TorrentCreator.CreateAsync(
            Folder[$"source/{name}"], new CreateOptions { Version = version, PieceLength = pieceLength });
    }

    public async Task<(Torrent Torrent, IPEndPoint Address)> SeedAsync(
        Metainfo metainfo, ClientOptions options = null, long? uploadRate = null)
    {
        TorrentClient client = Client(options);
        Torrent torrent = await client.AddAsync(metainfo, new AddOptions
        {
            Directory = Folder["source"],
            ReadOnly = true,
            Limits = new TorrentLimits { Rates = new RateLimits(Upload: uploadRate) },
        });
        await torrent.WaitForCheckAsync(Wait.Token);
        return (torrent, AddressOf(client));
    }

    public AddOptions From(params EndPoint[] peers) => new() { Directory = Out, Peers = peers };

    public void AssertDownloaded() => TestData.AssertSameTree(Folder["source"], Out);

    public async ValueTask DisposeAsync()
    {
        await Task.WhenAll(_clients.Select(client => client.DisposeAsync().AsTask())).WaitAsync(Wait.Limit);
        Folder.Dispose();
    }
}
