using System.Net;
using System.Security.Cryptography;
using Spate.Discovery.Dht;
using Spate.Discovery.Krpc;

namespace Spate.Tests.Discovery.Dht;

internal sealed record SimulatedNode(IPEndPoint EndPoint, DhtCore Core, DhtNode Node, SwarmAnnouncer Finder);

/// <summary>DHT nodes that join through the first one. Everything but the calls of the public API repeats from the seed.</summary>
internal sealed class SimulatedDht(bool onTheInternet = false)
{
    private readonly Random _random = new(7);

    public SimulatedDatagrams Network { get; } = new();

    public List<SimulatedNode> Nodes { get; } = [];

    public static SimulatedDht Of(int nodes, bool onTheInternet = false)
    {
        var dht = new SimulatedDht(onTheInternet);
        for (int i = 0; i < nodes; i++)
        {
            dht.Add();
            dht.Network.Run(TimeSpan.FromSeconds(0.2));
        }

        dht.Network.Run(TimeSpan.FromSeconds(40));
        return dht;
    }

    public SimulatedNode Add(IPEndPoint[] addresses = null, DhtState saved = null, bool readOnly = false)
    {
        addresses ??= [onTheInternet
            ? new IPEndPoint(new IPAddress([11, (byte)_random.Next(), (byte)_random.Next(), (byte)Nodes.Count]), 6881)
            : new IPEndPoint(IPAddress.Loopback, 1000 + Nodes.Count)];
        var random = new Random(_random.Next());
        var socket = new KrpcSocket(Network.Open(addresses), Network.Time, random) { IsReadOnly = readOnly };
        var core = new DhtCore(socket, new ChecksumKey(), saved, random);
        core.UseRouters(saved is null ? [.. Nodes.Take(1).Select(first => first.EndPoint)] : [], areSignposts: false);
        Nodes.Add(new SimulatedNode(addresses[0], core, new DhtNode(core), new SwarmAnnouncer(core, () => (addresses[0].Port, false))));
        return Nodes[^1];
    }
}

/// <summary>Has the shape of Ed25519, which the engine lacks. Real signatures are tested against libtorrent.</summary>
internal sealed class ChecksumKey : IEd25519Signer, IEd25519Verifier
{
    public ReadOnlyMemory<byte> PublicKey { get; init; } = TestData.Bytes(32);

    public byte[] Sign(ReadOnlySpan<byte> message) => HMACSHA512.HashData(PublicKey.Span, message);

    public bool Verify(ReadOnlySpan<byte> publicKey, ReadOnlySpan<byte> message, ReadOnlySpan<byte> signature) =>
        signature.SequenceEqual(HMACSHA512.HashData(publicKey, message));
}
