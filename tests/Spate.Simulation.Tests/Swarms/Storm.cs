using Spate.Picking;

namespace Spate.Simulation.Tests.Swarms;

/// <summary>All that befalls one node until the calm. At its end the node runs, on a sound disk, and wants what it first wanted.</summary>
internal sealed class Storm(Node node, TimeSpan calmAt)
{
    private readonly List<Task> _errands = [];

    private Timeline Timeline => node.Timeline;

    private Random Random => Timeline.Random;

    private bool IsOn => Timeline.Now < calmAt;

    private bool IsHolder => node.Crowd.Take(2).Contains(node);

    public async Task RunAsync()
    {
        await Timeline.Delay(Random.Seconds(0.001, 3));
        await StartAsync(kept: null);
        while (IsOn)
        {
            await Timeline.Delay(Random.Seconds(0.02, 15));
            await StrikeAsync();
        }

        (node.Disk.Faults, node.Machine.Side) = (DiskFaults.None, 0);
        await Task.WhenAll(_errands);
        node.Torrent.Resume();
        Select(_ => node.Adding.OnDemand ? Priority.Skip : Priority.Normal);
    }

    private async Task StrikeAsync()
    {
        Torrent torrent = node.Torrent;
        switch (Random.Next(14))
        {
            case 0 or 1 or 2:
                await RestartAsync();
                break;
            case 3:
                Errand("pauses", () => torrent.PauseAsync());
                break;
            case 4 or 5:
                Timeline.Note(node, "resumes");
                torrent.Resume();
                break;
            case 6:
                Errand("rechecks", () => Task.WhenAny(torrent.RecheckAsync(), Timeline.Delay(TimeSpan.FromSeconds(1))));
                break;
            case 7:
                Errand("saves", () => torrent.SaveStateAsync());
                break;
            case 8:
                node.Disk.Faults = (DiskFaults)Random.Next(16);
                Timeline.Note(node, $"has disk faults: {node.Disk.Faults}");
                Timeline.After(Random.Seconds(0.1, 5), () => node.Disk.Faults = DiskFaults.None);
                break;
            case 9:
                node.Machine.Side ^= 1;
                Timeline.Note(node, $"is on side {node.Machine.Side}");
                break;
            case 10 when node.Machine.Connections.Count > 0:
                Random.Pick(node.Machine.Connections).Reset();
                break;
            case 11:
                Timeline.Note(node, "selects other files");
                Select(_ => (Priority)Random.Next(4));
                break;
        }
    }

    private void Select(Func<TorrentFile, Priority> priorityOf)
    {
        if (node.Torrent.Metainfo is not null)
        {
            node.Torrent.SetFilePriorities(priorityOf);
        }
    }

    /// <summary>Starts something that the user does not wait for before the next thing.</summary>
    private void Errand(string what, Func<Task> errand)
    {
        Timeline.Note(node, what);
        _errands.Add(RunAsync());

        async Task RunAsync()
        {
            try
            {
                await errand();
            }
            catch (IOException)
            {
                // The log shows whether the disk was the cause.
            }
        }
    }

    private async Task RestartAsync()
    {
        Audit.Check(node);
        Audit.CheckClaims(node);
        Bitfield had = node.Torrent.Session.Content is { IsChecked: true, Cache: null } content ? content.Inventory.Have : null;
        _errands.Clear();
        if (Random.OneIn(3))
        {
            await node.StopAsync();
        }
        else
        {
            node.Kill(cutPower: !Random.OneIn(3));
        }

        // The swarm's only copy must not be lost.
        if (!IsHolder && node.IsHonest && Random.OneIn(4))
        {
            Tamper();
        }

        await Timeline.Delay(Random.Seconds(0.01, 10));
        await StartAsync(had);
    }

    private void Tamper()
    {
        int file = Random.Next(node.Payload.Lengths.Length);
        Timeline.Note(node, $"has file {file} changed by another program");
        if (node.Disk[file].IsEmpty || Random.OneIn(2))
        {
            node.Disk.Remove(file);
        }
        else
        {
            node.Disk.Put(file, Random.Next(node.Disk[file].Length), [0]);
        }
    }

    /// <param name="kept">What it had verified before. Whatever of that is still on its disk must not be fetched again.</param>
    private async Task StartAsync(Bitfield kept)
    {
        int[] intact = [.. Enumerable.Range(0, kept?.Length ?? 0).Where(piece => kept[piece] && node.Payload.IsIntact(node.Disk, piece))];
        await node.StartAsync();
        Torrent torrent = node.Torrent;
        Timeline.Start(async () =>
        {
            await torrent.WaitForCheckAsync().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (node.Torrent == torrent && torrent.Session.Content is { IsChecked: true } content)
            {
                Audit.CheckClaims(node);
                node.Require(intact.All(piece => content.Inventory.Have[piece]), "It has forgotten a piece that is on its disk.");
            }
        });

        bool streams = node.Adding is { OnDemand: true } or { CacheSize: not null };
        for (int viewers = node.Adding.ReadOnly || !node.IsHonest ? 0 : Random.Next(streams ? 1 : -2, 4); viewers > 0; viewers--)
        {
            Timeline.Start(() => new Viewer(node).BrowseAsync(() => IsOn));
        }
    }
}
