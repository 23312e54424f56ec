using System.Net;
using System.Net.NetworkInformation;

namespace Spate.WebRtc.Ice;

/// <summary>The addresses of this machine at which peers may find our sockets.</summary>
internal static class HostCandidates
{
    public static Candidate[] Of(IEnumerable<IPEndPoint> sockets)
    {
        var addresses = new Lazy<IPAddress[]>(LocalAddresses);
        return [.. sockets.SelectMany(socket => Reaching(socket, addresses)).Select(Candidate.Host)];
    }

    private static IEnumerable<IPEndPoint> Reaching(IPEndPoint socket, Lazy<IPAddress[]> addresses) =>
        socket.Address.Equals(IPAddress.Any) || socket.Address.Equals(IPAddress.IPv6Any)
            ? addresses.Value.Where(address => address.AddressFamily == socket.AddressFamily)
                .Take(WebRtcLimits.LocalAddressesPerFamily).Select(address => new IPEndPoint(address, socket.Port))
            : [socket];

    private static IPAddress[] LocalAddresses()
    {
        try
        {
            // Those with a gateway come first, ahead of the bridges that containers leave behind.
            IPAddress[] all = [.. NetworkInterface.GetAllNetworkInterfaces()
                .Where(adapter => adapter.OperationalStatus is OperationalStatus.Up or OperationalStatus.Unknown)
                .Select(adapter => adapter.GetIPProperties())
                .OrderBy(properties => properties.GatewayAddresses.Count == 0)
                .SelectMany(properties => properties.UnicastAddresses.Select(unicast => unicast.Address))
                .Where(Candidate.IsUnicast)];
            return Array.TrueForAll(all, IPAddress.IsLoopback) ? all : Array.FindAll(all, address => !IPAddress.IsLoopback(address));
        }
        catch (Exception error) when (error is NetworkInformationException or PlatformNotSupportedException)
        {
            // STUN and our own checks can still tell a peer where we are.
            return [];
        }
    }
}
