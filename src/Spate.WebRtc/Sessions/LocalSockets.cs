using System.Net;
using System.Net.NetworkInformation;
using System.Net.Sockets;
using System.Text;
using Spate.WebRtc.Ice;

namespace Spate.WebRtc.Sessions;

/// <summary>A UDP socket for each address family, and the addresses at which peers may find them.</summary>
internal sealed record LocalSockets(IReadOnlyList<Socket> Sockets, IReadOnlyList<IPEndPoint> EndPoints)
{
    private const int BufferBytes = 2 * 1024 * 1024;

    /// <param name="bind">The address or interface that all traffic must use, if any.</param>
    /// <exception cref="IOException">There is no address to use.</exception>
    public static LocalSockets Open(string? bind)
    {
        string? device = bind is null || IPAddress.TryParse(bind, out _) ? null : bind;
        List<Socket> sockets = [];
        List<IPEndPoint> endPoints = [];
        foreach (IGrouping<AddressFamily, IPAddress> family in AddressesFor(bind).GroupBy(address => address.AddressFamily))
        {
            IPAddress any = family.Key == AddressFamily.InterNetwork ? IPAddress.Any : IPAddress.IPv6Any;
            if (TryBind(bind is null ? any : family.First(), device) is { LocalEndPoint: IPEndPoint local } socket)
            {
                sockets.Add(socket);
                endPoints.AddRange(family.Take(bind is null ? WebRtcLimits.LocalAddresses / 2 : 1).Select(at => new IPEndPoint(at, local.Port)));
            }
        }

        return sockets.Count > 0 ? new LocalSockets(sockets, endPoints) : throw new IOException($"No UDP port can be opened on {bind ?? "this machine"}.");
    }

    private static IPAddress[] AddressesFor(string? bind)
    {
        if (IPAddress.TryParse(bind, out IPAddress? only))
        {
            return [only];
        }

        // Those with a gateway come first, ahead of the bridges that containers leave behind.
        IPAddress[] all = [.. NetworkInterface.GetAllNetworkInterfaces()
            .Where(adapter => bind is null ? adapter.OperationalStatus != OperationalStatus.Down : adapter.Name == bind)
            .Select(adapter => adapter.GetIPProperties())
            .OrderBy(properties => properties.GatewayAddresses.Count == 0)
            .SelectMany(properties => properties.UnicastAddresses.Select(unicast => unicast.Address))
            .Where(Candidate.IsUnicast)];
        return Array.TrueForAll(all, IPAddress.IsLoopback) ? all : Array.FindAll(all, address => !IPAddress.IsLoopback(address));
    }

    private static Socket? TryBind(IPAddress address, string? device)
    {
        const int SocketLevel = 1, BindToDevice = 25;
        Socket? socket = null;
        try
        {
            socket = new Socket(address.AddressFamily, SocketType.Dgram, ProtocolType.Udp) { Blocking = false };
            socket.ReceiveBufferSize = socket.SendBufferSize = BufferBytes;
            if (device is not null && OperatingSystem.IsLinux())
            {
                socket.SetRawSocketOption(SocketLevel, BindToDevice, Encoding.UTF8.GetBytes(device + '\0'));
            }

            socket.Bind(new IPEndPoint(address, 0));
            return socket;
        }
        catch (SocketException)
        {
            socket?.Dispose();
            return null;
        }
    }
}
