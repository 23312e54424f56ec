using System.Net;
using System.Net.NetworkInformation;
using System.Net.Sockets;
using System.Text;

namespace Spate.Transports.Routing;

/// <summary>Where on this machine traffic leaves and arrives. A missing address means that its family may not be used.</summary>
internal sealed record LocalInterface(IPAddress? V4, IPAddress? V6)
{
    /// <summary>Wherever the system's routes lead.</summary>
    public static readonly LocalInterface Any = new(IPAddress.Any, IPAddress.IPv6Any);

    /// <summary>The device that sockets are tied to. An address alone does not do that: most systems route by destination.</summary>
    public (string Name, int Index)? Device { get; private init; }

    public IPAddress[] Addresses => [.. new[] { V4, V6 }.OfType<IPAddress>()];

    /// <summary>What an address or an interface's name stands for at this moment; null if it is absent or down.</summary>
    public static LocalInterface? Find(string bind)
    {
        bool mayBeAddress = bind.AsSpan().ContainsAny('.', ':');
        IPAddress? wanted = mayBeAddress && IPAddress.TryParse(bind, out IPAddress? parsed) ? parsed.Unmapped() : null;
        if (wanted is not null && (IPAddress.IsLoopback(wanted) || wanted.IsUnspecified()))
        {
            return Of([wanted]);
        }

        try
        {
            foreach (NetworkInterface adapter in NetworkInterface.GetAllNetworkInterfaces().Where(IsUp))
            {
                IEnumerable<IPAddress> addresses = adapter.GetIPProperties().UnicastAddresses.Select(unicast => unicast.Address)
                    .Where(address => wanted is null ? adapter.Name == bind && !address.IsIPv6LinkLocal : address.Equals(wanted));
                if (Of([.. addresses]) is { } found)
                {
                    // An address on the loopback device is one that leaves by other devices.
                    bool isLoopback = adapter.NetworkInterfaceType == NetworkInterfaceType.Loopback;
                    return isLoopback && wanted is not null ? found : found with { Device = (adapter.Name, IndexOf(adapter)) };
                }
            }
        }
        catch (NetworkInformationException)
        {
            // An interface went while it was being read.
        }

        return null;
    }

    public static bool IsUp(NetworkInterface adapter) => adapter.OperationalStatus is OperationalStatus.Up or OperationalStatus.Unknown;

    public IPAddress? AddressOf(AddressFamily family) => family == AddressFamily.InterNetwork ? V4 : V6;

    /// <summary>Makes a socket that can use no other device, even if this one vanishes.</summary>
    public Socket CreateSocket(AddressFamily family, SocketType type)
    {
        var socket = new Socket(family, type, type == SocketType.Stream ? ProtocolType.Tcp : ProtocolType.Udp);
        try
        {
            TieToDevice(socket);
            return socket;
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }

    /// <summary>Makes a socket from which to reach an address.</summary>
    /// <exception cref="IOException">This interface has no way there.</exception>
    public Socket CreateSocketTo(IPAddress target, SocketType type)
    {
        IPAddress? source = AddressOf(target.AddressFamily);
        if (source is null || (Device is not null && IPAddress.IsLoopback(target) && !IPAddress.IsLoopback(source)))
        {
            throw new IOException($"{target} cannot be reached from the bound interface.");
        }

        Socket socket = CreateSocket(target.AddressFamily, type);
        try
        {
            if (!source.IsUnspecified())
            {
                socket.Bind(new IPEndPoint(source, 0));
            }

            return socket;
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }

    private static LocalInterface? Of(IPAddress[] addresses)
    {
        var found = new LocalInterface(First(AddressFamily.InterNetwork), First(AddressFamily.InterNetworkV6));
        return found.Addresses.Length > 0 ? found : null;

        IPAddress? First(AddressFamily family) => addresses.FirstOrDefault(address => address.AddressFamily == family && IsReady(address));
    }

    // A new IPv6 address is listed a moment before it can be used.
    private static bool IsReady(IPAddress address)
    {
        try
        {
            using var trial = new Socket(address.AddressFamily, SocketType.Dgram, ProtocolType.Udp);
            trial.Bind(new IPEndPoint(address, 0));
            return true;
        }
        catch (SocketException)
        {
            return false;
        }
    }

    private static int IndexOf(NetworkInterface adapter) => adapter.Supports(NetworkInterfaceComponent.IPv4)
        ? adapter.GetIPProperties().GetIPv4Properties().Index
        : adapter.GetIPProperties().GetIPv6Properties().Index;

    // Windows needs nothing here: it sends only from the interface that has the socket's address.
    private void TieToDevice(Socket socket)
    {
        if (Device is not var (name, index))
        {
            return;
        }

        if (OperatingSystem.IsLinux())
        {
            (int socketLevel, int bindToDevice) = (1, 25);
            socket.SetRawSocketOption(socketLevel, bindToDevice, Encoding.UTF8.GetBytes(name + '\0'));
        }
        else if (OperatingSystem.IsMacOS())
        {
            (int level, int boundInterface) = socket.AddressFamily == AddressFamily.InterNetwork ? (0, 25) : (41, 125);
            socket.SetRawSocketOption(level, boundInterface, BitConverter.GetBytes(index));
        }
    }
}
