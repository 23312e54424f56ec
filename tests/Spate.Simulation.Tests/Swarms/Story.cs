namespace Spate.Simulation.Tests.Swarms;

/// <summary>What one seed plays: a storm of faults, then a calm in which every honest client must finish, troublemakers or not.</summary>
internal static class Story
{
    // A peer that is known only through the DHT may not be looked up again for a quarter of an hour.
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(40);

    public static async Task<Outcome> PlayAsync(int seed, TextWriter log = null)
    {
        // Resume records are real files, and a real sync would take longer than all the rest.
        string state = Path.Join(Directory.Exists("/dev/shm") ? "/dev/shm" : Path.GetTempPath(), $"spate-simulation-{Guid.NewGuid():N}");
        Directory.CreateDirectory(state);
        Outcome outcome = await Timeline.RunAsync(seed, timeline => TellAsync(timeline, state), log);
        Directory.Delete(state, recursive: true);
        return outcome;
    }

    private static async Task TellAsync(Timeline timeline, string state)
    {
        Random random = timeline.Random;
        var network = new Network(timeline) { Loss = random.Pick(0, 0, 0.01, 0.1), SocketBuffer = random.Pick(32, 256, 4096) << 10 };
        List<Node> nodes = await Cast.DrawAsync(network, state);
        timeline.Start(() => KeepAuditingAsync(timeline, nodes));
        TimeSpan calmAt = random.Seconds(1, 90);
        await Task.WhenAll(nodes.ConvertAll(node => new Storm(node, calmAt).RunAsync()));

        timeline.Note("all", "the calm begins");
        network.Loss = Math.Min(network.Loss, 0.01);
        List<Node> waiting = nodes.FindAll(node => node.IsHonest && !node.Adding.ReadOnly);
        timeline.After(Patience, () => timeline.Fail($"The download never ends. {string.Concat(waiting.Select(Describe))}"));
        await Task.WhenAll(waiting.ToList().ConvertAll(async node =>
        {
            await FinishAsync(node);
            waiting.Remove(node);
        }));

        await Task.WhenAll(nodes.ConvertAll(node =>
        {
            Audit.CheckClaims(node);
            return node.StopAsync();
        }));
    }

    private static async Task FinishAsync(Node node)
    {
        if (node.Adding is { OnDemand: false, CacheSize: null })
        {
            await node.Torrent.WaitForCompletionAsync();
            node.Require(node.Torrent.Session.Content.Inventory.Have.IsFull, "It calls a torrent complete that is not.");
        }

        await new Viewer(node).ReadAllAsync();
        node.Timeline.Note(node, "has finished");
    }

    private static async Task KeepAuditingAsync(Timeline timeline, List<Node> nodes)
    {
        while (true)
        {
            await timeline.Delay(TimeSpan.FromMilliseconds(50) + (timeline.Now / 100));
            nodes.FindAll(node => node.Torrent is not null).ForEach(Audit.Check);
        }
    }

    private static string Describe(Node node) =>
        $"\n{node}: {node.Torrent?.Status}\n{string.Join('\n', node.Torrent?.GetPeers() ?? [])}";
}
