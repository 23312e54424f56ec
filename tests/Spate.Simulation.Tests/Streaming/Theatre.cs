using Spate.Metadata;
using Spate.Picking;
using Spate.Simulation.Tests.Swarms;

namespace Spate.Simulation.Tests.Streaming;

/// <summary>One client that plays a film from seeders on links of known speed. All times here are simulated, and so exact.</summary>
internal sealed class Theatre(Timeline timeline, Payload film)
{
    private static readonly Dictionary<(int, TorrentVersion), Payload> Films = [];

    private readonly Network _network = new(timeline);
    private readonly List<Node> _nodes = [];
    private Viewer _viewer;

    public Timeline Timeline => timeline;

    public Torrent Torrent => _nodes[^1].Torrent;

    public PieceBoard Board => Torrent.Session.State.Downloader.Board;

    public Stream Film => field ??= Torrent.Files[0].OpenRead();

    public static async Task PlayAsync(int pieceLength, TorrentVersion version, Func<Theatre, Task> story)
    {
        if (!Films.TryGetValue((pieceLength, version), out Payload film))
        {
            int length = Math.Max(48 << 20, 24 * pieceLength);
            Films.Clear();
            film = await Payload.MakeAsync([length], new() { PieceLength = pieceLength, Version = version });
            Films[(pieceLength, version)] = film;
        }

        Outcome outcome = await Timeline.RunAsync(seed: 1, timeline =>
        {
            timeline.After(TimeSpan.FromHours(1), () => timeline.Fail("The story never ends."));
            return story(new Theatre(timeline, film));
        });
        Assert.True(outcome.Fault is null, outcome.Fault);
    }

    public async Task<Machine> AddSeederAsync(double bytesPerSecond, TimeSpan roundTrip)
    {
        Machine machine = _network.Add(bytesPerSecond, roundTrip / 2);
        var disk = new Disk(machine, film.Lengths);
        film.Store(disk, _ => true);
        _nodes.Add(new Node(machine, film, disk) { Crowd = _nodes, Adding = new AddOptions { ReadOnly = true } });
        await _nodes[^1].StartAsync();
        await Torrent.WaitForCheckAsync();
        return machine;
    }

    public async Task StartAsync(AddOptions adding)
    {
        Machine machine = _network.Add(1e9, TimeSpan.Zero);
        adding = adding with { Peers = [.. _nodes.Select(seeder => seeder.Machine.EndPoint)] };
        _nodes.Add(new Node(machine, film, new Disk(machine, film.Lengths)) { Crowd = _nodes, Adding = adding });
        await _nodes[^1].StartAsync();
        _viewer = new Viewer(_nodes[^1]);
    }

    /// <summary>Reads on from the present position, and returns how many seconds that took.</summary>
    public async Task<double> ReadAsync(int length)
    {
        TimeSpan start = timeline.Now;
        await _viewer.ReadAsync(Torrent.Files[0], Film, length, default);
        return (timeline.Now - start).TotalSeconds;
    }

    /// <summary>Moves to the start of a piece of which nothing has been fetched, and returns that piece.</summary>
    public int SeekAfresh()
    {
        int[] untouched =
            [.. Enumerable.Range(0, film.Layout.PieceCount).Where(piece => !Board.Inventory.Have[piece] && Board.Open[piece] is null)];
        int chosen = timeline.Random.Pick(untouched);
        Film.Position = film.Layout.OffsetOf(chosen);
        return chosen;
    }

    /// <summary>Useful bytes a second, over the time that something takes.</summary>
    public async Task<double> SpeedDuringAsync(Func<Task> activity)
    {
        (TimeSpan start, TorrentStatus before) = (timeline.Now, Torrent.Status);
        await activity();
        TorrentStatus after = Torrent.Status;
        long useful = after.ReceivedBytes - after.WastedBytes - (before.ReceivedBytes - before.WastedBytes);
        return useful / (timeline.Now - start).TotalSeconds;
    }
}
