using System.Net;
using System.Net.NetworkInformation;
using System.Net.Sockets;
using Spate.Limits;
using Spate.Transports;
using Spate.Transports.Routing;

namespace Spate.Discovery.LocalPeers;

/// <summary>BEP 14's groups on each interface, or on the bound one alone. They come and go, so it looks before it sends.</summary>
internal sealed class MulticastChannel(string? bind, TimeProvider time, int port = MulticastChannel.UsualPort) : ILocalChannel
{
    public const int UsualPort = 6771;

    private static readonly IPAddress GroupV4 = IPAddress.Parse("239.192.152.143");
    private static readonly IPAddress GroupV6 = IPAddress.Parse("ff15::efc0:988f");
    private static readonly TimeSpan SurveyLifetime = TimeSpan.FromSeconds(30);

    private readonly Lock _lock = new();
    private readonly Dictionary<Link, Socket> _listeners = [];
    private long? _surveyed;
    private bool _disposed;

    public event Action<LocalAnnounce, IPAddress>? Received;

    public void Send(LocalAnnounce announce)
    {
        lock (_lock)
        {
            if (!_disposed && (_surveyed is not { } then || time.GetElapsedTime(then) >= SurveyLifetime || _listeners.Count == 0))
            {
                _surveyed = time.GetTimestamp();
                ListenOn(Survey());
            }

            foreach (Link link in _listeners.Keys)
            {
                SendOn(link, announce);
            }
        }
    }

    public void Dispose()
    {
        lock (_lock)
        {
            _disposed = true;
            ListenOn([]);
        }
    }

    private Link[] Survey()
    {
        try
        {
            if ((bind is null ? LocalInterface.Any : LocalInterface.Find(bind)) is not { } allowed)
            {
                return [];
            }

            ILookup<bool, Link> links = NetworkInterface.GetAllNetworkInterfaces()
                .Where(adapter => LocalInterface.IsUp(adapter)
                    && (adapter.SupportsMulticast || adapter.NetworkInterfaceType == NetworkInterfaceType.Loopback))
                .SelectMany(adapter => LinksOf(adapter, allowed))
                .ToLookup(link => IPAddress.IsLoopback(link.Address));

            // With no network at all, programs on this machine can still meet.
            return [.. links.Contains(false) ? links[false] : links[true]];
        }
        catch (NetworkInformationException)
        {
            return [];
        }
    }

    /// <summary>One address of each family. Link-local ones are left out, since a peer's address is passed on without its scope.</summary>
    private IEnumerable<Link> LinksOf(NetworkInterface adapter, LocalInterface allowed)
    {
        IPInterfaceProperties properties = adapter.GetIPProperties();
        return properties.UnicastAddresses
            .Select(unicast => unicast.Address)
            .Where(address => !address.IsIPv6LinkLocal)
            .Where(address => allowed.AddressOf(address.AddressFamily) is { } own && (own.IsUnspecified() || own.Equals(address)))
            .DistinctBy(address => address.AddressFamily)
            .Select(address => address.AddressFamily == AddressFamily.InterNetwork
                ? new Link(address, properties.GetIPv4Properties().Index, new IPEndPoint(GroupV4, port))
                : new Link(address, properties.GetIPv6Properties().Index, new IPEndPoint(GroupV6, port)));
    }

    private void ListenOn(Link[] links)
    {
        foreach (Link gone in _listeners.Keys.Except(links).ToArray())
        {
            _listeners.Remove(gone, out Socket? socket);
            socket!.Dispose();
        }

        foreach (Link link in links.Except(_listeners.Keys).ToArray())
        {
            if (TryJoin(link) is { } socket)
            {
                _listeners[link] = socket;
                _ = Task.Run(() => ReceiveAsync(socket, link));
            }
        }
    }

    private static Socket? TryJoin(Link link)
    {
        Socket? socket = null;
        try
        {
            socket = new Socket(link.Address.AddressFamily, SocketType.Dgram, ProtocolType.Udp);
            socket.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.ReuseAddress, true);
            socket.SetSocketOption(link.Level, SocketOptionName.PacketInformation, true);
            socket.Bind(new IPEndPoint(link.IsV4 ? IPAddress.Any : IPAddress.IPv6Any, link.Group.Port));
            socket.SetSocketOption(
                link.Level,
                SocketOptionName.AddMembership,
                link.IsV4
                    ? new MulticastOption(link.Group.Address, link.Address)
                    : new IPv6MulticastOption(link.Group.Address, link.Index));
            return socket;
        }
        catch (SocketException)
        {
            socket?.Dispose();
            return null;
        }
    }

    // From a socket of its own, because neighbours connect to the address that an announce comes from.
    private static void SendOn(Link link, LocalAnnounce announce)
    {
        try
        {
            using var socket = new Socket(link.Address.AddressFamily, SocketType.Dgram, ProtocolType.Udp) { Blocking = false };
            socket.Bind(new IPEndPoint(link.Address, 0));
            int index = link.IsV4 ? IPAddress.HostToNetworkOrder(link.Index) : link.Index;
            socket.SetSocketOption(link.Level, SocketOptionName.MulticastInterface, index);
            socket.SendTo(announce.Encode(link.Group), link.Group);
        }
        catch (SocketException)
        {
            // The interface has gone, or carries no multicast.
        }
    }

    private async Task ReceiveAsync(Socket socket, Link link)
    {
        byte[] buffer = new byte[DhtLimits.LocalMessageBytes];
        while (true)
        {
            try
            {
                SocketReceiveMessageFromResult result =
                    await socket.ReceiveMessageFromAsync(buffer.AsMemory(), link.Group).ConfigureAwait(false);

                // The port is also open to unicast from afar, and to the group on interfaces that other programs have joined.
                if (result.PacketInformation.Interface == link.Index
                    && link.Group.Address.Equals(result.PacketInformation.Address)
                    && LocalAnnounce.TryRead(buffer.AsSpan(0, result.ReceivedBytes)) is { } announce)
                {
                    Received?.Invoke(announce, ((IPEndPoint)result.RemoteEndPoint).Address);
                }
            }
            catch (ObjectDisposedException)
            {
                return;
            }
            catch (SocketException)
            {
                // Windows reports here a datagram that was too long.
            }
        }
    }

    private sealed record Link(IPAddress Address, int Index, IPEndPoint Group)
    {
        public bool IsV4 => Address.AddressFamily == AddressFamily.InterNetwork;

        public SocketOptionLevel Level => IsV4 ? SocketOptionLevel.IP : SocketOptionLevel.IPv6;
    }
}
