namespace Spate.Interop.Tests.Transports;

/// <summary>tcpdump on one host, watching what that host sends.</summary>
internal sealed class PacketCapture
{
    private const string LastPort = "9";

    private readonly NetworkHost _host;
    private readonly ChildProcess _tcpdump;

    private PacketCapture(NetworkHost host, ChildProcess tcpdump) => (_host, _tcpdump) = (host, tcpdump);

    /// <summary>Captures what matches a filter, less the system's own ARP and IPv6 housekeeping.</summary>
    public static async Task<PacketCapture> StartAsync(NetworkHost host, string device, string filter)
    {
        ChildProcess tcpdump = host.Start(
            Require.Program("tcpdump"), "-i", device, "-Q", "out", "-n", "-l", "-q", "--immediate-mode", "-Z", "root", "-s", 96,
            $"(tcp or udp or igmp) and ({filter})");
        await Wait.UntilAsync(() => tcpdump.Error.Contains("listening on") || tcpdump.HasExited);
        return new PacketCapture(host, tcpdump);
    }

    /// <summary>Sends one last packet, which shows that the capture works and has caught up, and returns those before it.</summary>
    public async Task<List<string>> StopAsync(string neighbour)
    {
        await _host.RunAsync($"bash -c 'echo > /dev/udp/{neighbour}/{LastPort}'");
        List<string> packets = [];
        for (string line; !(line = await _tcpdump.ReadLineAsync()).Contains($"{neighbour}.{LastPort}:");)
        {
            packets.Add(line);
        }

        return packets;
    }
}
