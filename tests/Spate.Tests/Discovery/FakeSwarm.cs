using System.Collections.Concurrent;
using System.Net;
using Spate.Discovery;
using Spate.Metadata;

namespace Spate.Tests.Discovery;

internal sealed class FakeSwarm(int seed = 1, long left = 1000) : ISwarmPresence
{
    public InfoHashes Hashes { get; set; } = new(new InfoHash(TestData.Bytes(20, seed)), null);

    public TransferTotals Totals { get; set; } = new(0, 0, left);

    public bool WantsPeers { get; set; } = left > 0;

    public ConcurrentQueue<IPEndPoint> Peers { get; } = [];

    public ConcurrentQueue<string> Warnings { get; } = [];

    public void AddPeers(IReadOnlyList<IPEndPoint> peers, InfoHash swarm, PeerSource source) => peers.ToList().ForEach(Peers.Enqueue);

    public void Warn(string message) => Warnings.Enqueue(message);
}
