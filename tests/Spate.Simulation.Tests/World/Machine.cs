using System.Net;
using System.Net.Sockets;
using Spate.Transports;
using Spate.Transports.Udp;

namespace Spate.Simulation.Tests.World;

/// <summary>A host on the simulated network. Its connections share one uplink, which is the only bottleneck.</summary>
internal sealed class Machine(Network network, IPEndPoint endPoint, double bytesPerSecond, TimeSpan latency)
    : IVirtualNetwork, IDatagramLink
{
    private static readonly TimeSpan SynAgain = TimeSpan.FromSeconds(2);

    private SharedDatagramSocket _datagrams;
    private Action<PeerChannel> _accepted;
    private TimeSpan _uplinkFreeAt;
    private int _calls;

    public Network Network => network;

    public IPEndPoint EndPoint => endPoint;

    public double BytesPerSecond => bytesPerSecond;

    public Life Life { get; private set; } = new(network.Timeline);

    public bool HasPower { get; private set; } = true;

    /// <summary>Machines on different sides of a partition hear nothing of each other.</summary>
    public int Side { get; set; }

    /// <summary>Whether incoming connections go unanswered.</summary>
    public bool IsFirewalled { get; set; }

    public List<Connection> Connections { get; } = [];

    /// <summary>Stands between the process and each new connection.</summary>
    public Func<Connection, Stream> Tap { get; set; } = connection => connection;

    public int BurstCapacity => 0;

    private TimeSpan Latency => latency;

    private Timeline Timeline => network.Timeline;

    public TimeSpan LatencyTo(Machine other) => latency + other.Latency;

    /// <summary>Queues bytes for the uplink, and returns when the last will have left.</summary>
    public TimeSpan Transmit(int bytes) =>
        _uplinkFreeAt = (_uplinkFreeAt > Timeline.Now ? _uplinkFreeAt : Timeline.Now) + TimeSpan.FromSeconds(bytes / BytesPerSecond);

    public void Boot() => (Life, HasPower) = (new Life(Timeline), true);

    /// <summary>Ends the process at once. With the power on, the system closes its connections; without, they just fall silent.</summary>
    public void Halt(bool cutPower)
    {
        (Life.IsOver, HasPower) = (true, !cutPower);
        StopListening();
        Connections.ToList().ForEach(connection => connection.Dispose());
    }

    public async Task<Stream> ConnectAsync(IPEndPoint peer, CancellationToken cancellationToken)
    {
        Machine other = network.Find(peer);
        while (true)
        {
            await Task.Delay(other is null ? SynAgain : 2 * LatencyTo(other), Life, cancellationToken);
            if (other is { IsFirewalled: false } && Network.Connects(this, other) && !network.Loses())
            {
                break;
            }

            await Task.Delay(SynAgain, Life, cancellationToken);
        }

        Action<PeerChannel> accept = other._accepted ?? throw new IOException($"{peer} refused the connection.");
        (Connection near, Connection far) = Connection.Between(this, other);
        accept(new PeerChannel(other.Tap(far), new IPEndPoint(endPoint.Address, 32768 + (_calls++ % 32768)), PeerTransport.Tcp));
        return Tap(near);
    }

    public IDisposable Listen(SharedDatagramSocket datagrams, Action<PeerChannel> accepted)
    {
        (_datagrams, _accepted, datagrams.Port, datagrams.Link) = (datagrams, accepted, endPoint.Port, this);
        return new Subscription(StopListening);
    }

    public bool Reaches(AddressFamily family) => family == endPoint.AddressFamily;

    public void Send(ReadOnlySpan<byte> datagram, EndPoint receiver)
    {
        if (network.Find(receiver) is { } other && Network.Connects(this, other) && !network.Loses())
        {
            byte[] copy = datagram.ToArray();
            Timeline.Trace(copy.Length);
            Timeline.After(LatencyTo(other) * (1 + Timeline.Random.NextDouble()), () => other._datagrams?.Deliver(copy, endPoint));
        }
    }

    public bool SendWhole(ReadOnlySpan<byte> datagram, IPEndPoint receiver)
    {
        Send(datagram, receiver);
        return true;
    }

    public override string ToString() => endPoint.Address.ToString();

    private void StopListening() => (_datagrams, _accepted) = (null, null);
}
