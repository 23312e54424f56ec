using System.Net;

namespace Spate.Simulation.Tests.World;

/// <summary>Machines, and who can reach whom. No address here is ever contacted.</summary>
internal sealed class Network(Timeline timeline)
{
    private readonly Dictionary<IPEndPoint, Machine> _machines = [];

    public Timeline Timeline => timeline;

    /// <summary>The share of datagrams that is dropped, and of TCP segments that must be sent again.</summary>
    public double Loss { get; set; }

    /// <summary>How much a connection takes that has not left yet, and how much may be on its way or unread.</summary>
    public int SocketBuffer { get; init; } = 4 << 20;

    public static bool Connects(Machine one, Machine other) => one.HasPower && other.HasPower && one.Side == other.Side;

    public Machine Add(double bytesPerSecond, TimeSpan latency)
    {
        var endPoint = new IPEndPoint(new IPAddress([198, 18, (byte)(_machines.Count + 1), 1]), 6881);
        return _machines[endPoint] = new Machine(this, endPoint, bytesPerSecond, latency);
    }

    public Machine Find(EndPoint endPoint) => _machines.GetValueOrDefault((IPEndPoint)endPoint);

    public bool Loses() => Loss > 0 && timeline.Random.NextDouble() < Loss;
}
