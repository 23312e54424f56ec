using System.Net;
using Spate.Discovery;
using Spate.Discovery.Dht;
using Spate.Limits;
using Spate.Storage;
using Spate.Wire;

namespace Spate.Crawling;

/// <summary>Which node to ask for a sample next: a useful one whose interval is over, else one never asked. Safe for any thread.</summary>
internal sealed class Frontier
{
    private const int MostAttempts = 3;

    private static readonly TimeSpan ShortestInterval = TimeSpan.FromSeconds(5);

    private readonly Lock _lock = new();
    private readonly Queue<IPEndPoint> _fresh = [];
    private readonly RecentSet<IPEndPoint> _known = new(CrawlerLimits.NodesAsked);
    private readonly PriorityQueue<Visit, DateTimeOffset> _returns = new();

    public void Offer(IEnumerable<DhtContact> nodes)
    {
        lock (_lock)
        {
            foreach (DhtContact node in nodes)
            {
                if (_fresh.Count < CrawlerLimits.NodesWaiting && _known.Add(Hosts.Party(node.EndPoint)))
                {
                    _fresh.Enqueue(node.EndPoint);
                }
            }
        }
    }

    public Visit? Take(DateTimeOffset now)
    {
        lock (_lock)
        {
            return _returns.TryPeek(out _, out DateTimeOffset due) && due <= now ? _returns.Dequeue()
                : _fresh.TryDequeue(out IPEndPoint? node) ? new Visit(node, Fruitless: 0, Silences: 0)
                : null;
        }
    }

    /// <param name="visit">What <see cref="Take"/> gave.</param>
    /// <param name="sample">Null if the node did not answer.</param>
    /// <param name="now">The time.</param>
    public void Report(Visit visit, DhtSample? sample, DateTimeOffset now)
    {
        Offer(sample?.Nodes ?? []);
        lock (_lock)
        {
            // While new nodes abound, only those with hashes are worth a return. In a small network every node is.
            bool gaveHashes = sample?.InfoHashes.Count > 0;
            bool worthIt = gaveHashes || (_fresh.Count < CrawlerLimits.UsefulNodes / 10 && _returns.Count < CrawlerLimits.UsefulNodes / 10);
            bool hasMore = sample?.Stored > sample?.InfoHashes.Count;
            Visit next = new(visit.Node, hasMore ? 0 : visit.Fruitless + 1, sample is null ? visit.Silences + 1 : 0);
            if (worthIt && sample is not { Interval: null } && next.Silences < MostAttempts && _returns.Count < CrawlerLimits.UsefulNodes)
            {
                TimeSpan patience = Durations.Min(Durations.Doubled(ShortestInterval, visit.Fruitless), DhtSample.LongestInterval);
                _returns.Enqueue(next, now + Durations.Max(sample?.Interval ?? TimeSpan.Zero, patience));
            }
        }
    }

    public void Save(BinaryWriter writer)
    {
        lock (_lock)
        {
            writer.Write(_returns.Count);
            foreach ((Visit visit, DateTimeOffset due) in _returns.UnorderedItems)
            {
                writer.Write((byte)CompactEndPoint.SizeOf(visit.Node.AddressFamily));
                writer.Write(CompactEndPoint.ToBytes(visit.Node));
                writer.Write(due.ToUnixTimeSeconds() + 1);
            }
        }
    }

    public void Load(BinaryReader reader)
    {
        lock (_lock)
        {
            foreach ((IPEndPoint node, long due) in StateFormat.ReadList(
                reader, () => (CompactEndPoint.Read(reader.ReadBytes(reader.ReadByte())), reader.ReadInt64())))
            {
                _known.Add(Hosts.Party(node));
                _returns.Enqueue(new Visit(node, Fruitless: 0, Silences: 0), DateTimeOffset.FromUnixTimeSeconds(due));
            }
        }
    }

    /// <param name="Node">Whom to ask.</param>
    /// <param name="Fruitless">How often in a row it has shown that it has nothing beyond its sample.</param>
    /// <param name="Silences">How often in a row it has not answered.</param>
    internal sealed record Visit(IPEndPoint Node, int Fruitless, int Silences);
}
