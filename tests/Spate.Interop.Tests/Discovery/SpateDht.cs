using System.Net;
using Org.BouncyCastle.Math.EC.Rfc8032;
using Spate.Discovery.Dht;

namespace Spate.Interop.Tests.Discovery;

/// <summary>Spate clients that form a DHT of their own on loopback.</summary>
internal sealed class SpateDht : IAsyncDisposable, IEd25519Verifier
{
    private readonly List<TorrentClient> _clients = [];

    public IReadOnlyList<TorrentClient> Clients => _clients;

    public IPEndPoint EndPoint => new(IPAddress.Loopback, _clients[0].Port);

    public static async Task<SpateDht> StartAsync(int nodes)
    {
        var dht = new SpateDht();
        while (dht._clients.Count < nodes)
        {
            dht.Add(dht._clients.Count == 0 ? null : dht.EndPoint);
        }

        await Wait.UntilAsync(() => dht._clients.All(client => client.Dht.NodeCount == nodes - 1));
        return dht;
    }

    public TorrentClient Add(IPEndPoint router, string stateDirectory = null, bool readOnly = false)
    {
        _clients.Add(new TorrentClient(ClientOptions.NoDiscovery with
        {
            UseDht = true,
            DhtRouters = router is null ? [] : [router],
            Dht = new DhtOptions { Verifier = this, ReadOnly = readOnly },
            StateDirectory = stateDirectory,
        }));
        return _clients[^1];
    }

    public bool Verify(ReadOnlySpan<byte> publicKey, ReadOnlySpan<byte> message, ReadOnlySpan<byte> signature) =>
        Ed25519.Verify(signature.ToArray(), 0, publicKey.ToArray(), 0, message.ToArray(), 0, message.Length);

    public async ValueTask DisposeAsync() => await Task.WhenAll(_clients.Select(client => client.DisposeAsync().AsTask()));
}
