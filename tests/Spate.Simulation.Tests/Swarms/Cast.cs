using System.Net;
using Spate.Metadata;

namespace Spate.Simulation.Tests.Swarms;

/// <summary>Draws a swarm from the seed: the torrent, who holds it, who wants it and how, who gets in the way, and how they meet.</summary>
internal sealed class Cast(Network network, Payload payload, string stateFolder)
{
    private readonly List<Node> _nodes = [];

    private Random Random => network.Timeline.Random;

    public static async Task<List<Node>> DrawAsync(Network network, string stateFolder)
    {
        var cast = new Cast(network, await DrawPayloadAsync(network.Timeline), stateFolder);
        cast.AddHolders();
        for (int count = cast.Random.Next(1, 4); count > 0; count--)
        {
            cast.AddDownloader();
        }

        for (int count = cast.Random.Next(4); count > 0; count--)
        {
            cast.AddTroublemaker();
        }

        cast.Introduce();
        cast._nodes.ForEach(node => network.Timeline.Note(node, Describe(node)));
        return cast._nodes;
    }

    private static string Describe(Node node) =>
        $"{node.Machine.BytesPerSecond:F0} B/s, magnet {node.Link is not null}, on demand {node.Adding.OnDemand}, "
        + $"cache {node.Adding.CacheSize}, DHT {node.Options.UseDht}, {node.Options.TorrentLimits}";

    private static async Task<Payload> DrawPayloadAsync(Timeline timeline)
    {
        Random random = timeline.Random;

        // The large ones overflow the least cache and the least memory budget; the largest pieces are never held in memory.
        bool isLarge = random.OneIn(6);
        int pieceLength = (isLarge ? random.Pick(32, 128, 256, 512) : random.Pick(16, 16, 32, 64)) << 10;
        int total = isLarge ? random.Next(1_200_000, 2_500_000) : (int)random.Scale(30_000, 700_000);
        int files = random.Pick(1, 1, 2, 3, 6);
        int[] lengths = [.. Enumerable.Range(0, files).Select(file =>
            file > 0 && random.OneIn(3) ? random.Pick(0, 1, 16384, pieceLength) : (int)(total * (0.5 + random.NextDouble()) / files))];
        var options = new CreateOptions
        {
            Version = random.Pick(TorrentVersion.V1, TorrentVersion.V2, TorrentVersion.Hybrid),
            PieceLength = pieceLength,
            Source = random.OneIn(4) ? new string('x', 40_000) : null, // metadata of several parts
        };
        timeline.Note("torrent", $"{options.Version}, pieces of {pieceLength}, files of {string.Join(' ', lengths)}");
        return await Payload.MakeAsync(lengths, options);
    }

    /// <summary>Either a seed, or two peers that have all the pieces only between them.</summary>
    private void AddHolders()
    {
        bool isSplit = Random.OneIn(4);
        for (int holder = 0, count = isSplit ? 2 : Random.Pick(1, 1, 2); holder < count; holder++)
        {
            Node node = Add(Random.OneIn(6) ? Conduct.Dated : Conduct.Honest);
            payload.Store(node.Disk, piece => !isSplit || piece % 2 == holder);
            node.Adding = node.Adding with { ReadOnly = !isSplit || Random.OneIn(2) };
        }
    }

    private void AddDownloader()
    {
        bool canBeAncient = payload.Metainfo.Version == TorrentVersion.V1;
        Node node = Add(Random.OneIn(4) ? Random.Pick(Conduct.Dated, canBeAncient ? Conduct.Ancient : Conduct.Dated) : Conduct.Honest);
        node.Machine.IsFirewalled = Random.OneIn(5);
        node.Link = node.Conduct != Conduct.Ancient && Random.OneIn(2) ? DrawLink() : null;
        node.Adding = Random.Next(6) switch
        {
            0 => node.Adding with { OnDemand = true },
            1 or 2 when payload.Layout.TotalLength > 1 << 20 || Random.OneIn(4) => node.Adding with { CacheSize = 1 << 20 },
            _ => node.Adding with { Sequential = Random.OneIn(4) },
        };
    }

    private MagnetLink DrawLink()
    {
        InfoHashes both = payload.Metainfo.Hashes;
        return new MagnetLink(both.V1 is null || both.V2 is null ? both : Random.Pick(both, new(both.V1, null), new(null, both.V2)));
    }

    private void AddTroublemaker()
    {
        Node node = Add((Conduct)Random.Next((int)Conduct.Corrupting, Enum.GetValues<Conduct>().Length));

        // A seed would be hung up on by those who have finished.
        payload.Store(node.Disk, piece => piece > 0 || node.Conduct is not (Conduct.Flooding or Conduct.Deaf or Conduct.Fickle));
    }

    private Node Add(Conduct conduct)
    {
        Machine machine = network.Add(Random.Scale(20_000, 5_000_000), Random.Seconds(0.001, 0.15));
        var disk = new Disk(machine, payload.Lengths) { Latency = Random.OneIn(5) ? TimeSpan.Zero : Random.Seconds(0.001, 0.3) };
        long? Rate() => Random.OneIn(8) ? (long)Random.Scale(20_000, 500_000) : null;
        _nodes.Add(new Node(machine, payload, disk)
        {
            Conduct = conduct,
            Crowd = _nodes,
            Options = Node.Plain with
            {
                MemoryBudget = Random.Pick(1, 1, 64) << 20,
                StateDirectory = conduct > Conduct.Ancient || Random.OneIn(5) ? null : Path.Join(stateFolder, machine.ToString()),
                TorrentLimits = new TorrentLimits
                {
                    Connections = Random.Pick(3, 200, 200, 200),
                    UploadSlots = Random.Pick(1, 2, 8, 8),
                    Rates = new RateLimits(Rate(), Rate()),
                },
            },
        });
        return _nodes[^1];
    }

    /// <summary>By the DHT alone; or all are told of the holders, and perhaps of others, and hear of the rest by peer exchange.</summary>
    private void Introduce()
    {
        if (Random.OneIn(5))
        {
            Machine[] bystanders = [.. Enumerable.Range(0, Random.Next(1, 6)).Select(_ => network.Add(1e6, Random.Seconds(0.001, 0.15)))];
            EndPoint[] routers = [bystanders[0].EndPoint];
            Array.ForEach(bystanders, machine => Node.StartClient(machine, Node.Plain with { UseDht = true, DhtRouters = routers }));
            _nodes.ForEach(node => node.Options = node.Options with { UseDht = true, DhtRouters = routers });
            return;
        }

        foreach (Node node in _nodes)
        {
            IEnumerable<Node> known = _nodes.Where((other, index) => index < 2 || Random.OneIn(2) || (!node.IsHonest && other.IsHonest));
            node.Adding = node.Adding with { Peers = [.. known.Select(other => other.Machine.EndPoint)] };
        }
    }
}
