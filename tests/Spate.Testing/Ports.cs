using System.Net;
using System.Net.Sockets;

namespace Spate.Testing;

public static class Ports
{
    // Below the system's own range, so that no outgoing connection takes a port between its choice and its use.
    // Each test process has its own stretch.
    private const int Stretch = 200;
    private static readonly int First = 10_000 + (Environment.ProcessId % 100 * Stretch);
    private static int s_taken;

    /// <summary>A port that is free for TCP and UDP, for a program that cannot choose its own.</summary>
    public static int Free()
    {
        for (int attempt = 1; ; attempt++)
        {
            var address = new IPEndPoint(IPAddress.Any, First + (Interlocked.Increment(ref s_taken) % Stretch));
            try
            {
                using var tcp = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
                using var udp = new Socket(AddressFamily.InterNetwork, SocketType.Dgram, ProtocolType.Udp);
                tcp.Bind(address);
                udp.Bind(address);
                return address.Port;
            }
            catch (SocketException) when (attempt < Stretch)
            {
            }
        }
    }

    public static Task WaitUntilListeningAsync(int port) => Wait.UntilAsync(async () =>
    {
        try
        {
            using var probe = new TcpClient();
            await probe.ConnectAsync(IPAddress.Loopback, port);
            return true;
        }
        catch (SocketException)
        {
            return false;
        }
    }, $"something listens on port {port}");
}
