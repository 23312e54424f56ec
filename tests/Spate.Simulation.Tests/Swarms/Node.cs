using Spate.Hosting;
using Spate.Metadata;
using Spate.Transports;

namespace Spate.Simulation.Tests.Swarms;

/// <summary>A real client with one torrent on a simulated machine, through any number of runs.</summary>
internal sealed class Node(Machine machine, Payload payload, Disk disk)
{
    /// <summary>Nothing that would open a real socket is switched on.</summary>
    public static ClientOptions Plain { get; } =
        ClientOptions.NoDiscovery with { Transports = TransportProtocols.Tcp, Encryption = EncryptionMode.Off, DhtRouters = [] };

    public Machine Machine => machine;

    public Payload Payload => payload;

    public Disk Disk => disk;

    public Timeline Timeline => machine.Network.Timeline;

    /// <summary>All the nodes of its swarm.</summary>
    public IReadOnlyList<Node> Crowd { get; init; } = [];

    public Conduct Conduct { get; init; }

    public bool IsHonest => Conduct <= Conduct.Ancient;

    public ClientOptions Options { get; set; } = Plain;

    public AddOptions Adding { get; set; } = new();

    /// <summary>What it starts from, if not the whole torrent.</summary>
    public MagnetLink Link { get; set; }

    public TorrentClient Client { get; private set; }

    /// <summary>Null while it is not running.</summary>
    public Torrent Torrent { get; private set; }

    public static TorrentClient StartClient(Machine machine, ClientOptions options) => new(options with
    {
        Port = machine.EndPoint.Port,
        TimeProvider = machine.Life,
        VirtualNetwork = machine,
        SeededRandom = new Random(machine.Network.Timeline.Random.Next()),
    });

    public async Task StartAsync()
    {
        Timeline.Note(this, "starts");
        machine.Boot();
        machine.Tap = connection => new Wiretap(this, connection);
        Client = StartClient(machine, Options with { Storage = disk, LoggerFactory = new Complaints(this) });
        Torrent = await (Link is null ? Client.AddAsync(payload.Metainfo, Adding) : Client.AddAsync(Link, Adding));
    }

    /// <summary>Closes the client in good order, and checks that it has given everything back.</summary>
    public async Task StopAsync()
    {
        Timeline.Note(this, "stops");
        ClientServices services = Torrent.Session.Services;
        Torrent = null;
        await Client.DisposeAsync();
        await Timeline.Delay(TimeSpan.FromSeconds(6));
        Require(services.Memory.Used == 0, $"It kept {services.Memory.Used} bytes of its budget.");
        Require(services.Memory.Backlog is null, "It still counts pieces as on their way to storage.");
        Require(services.Connections.Used == 0, $"It still counts {services.Connections.Used} connections.");
        Require(machine.Connections.Count == 0, "It left a connection open.");
        machine.Halt(cutPower: false);
    }

    public void Kill(bool cutPower)
    {
        Timeline.Note(this, cutPower ? "loses power" : "is killed");
        Torrent = null;
        machine.Halt(cutPower);
        if (cutPower)
        {
            disk.CutPower();
        }
    }

    public void Require(bool holds, string fault)
    {
        if (!holds)
        {
            Timeline.Fail($"{fault} [{this}]");
        }
    }

    public override string ToString() => Conduct == Conduct.Honest ? machine.ToString() : $"{machine} ({Conduct})";
}
