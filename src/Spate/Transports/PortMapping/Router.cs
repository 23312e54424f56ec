using System.Net;
using System.Net.NetworkInformation;
using System.Net.Sockets;
using Spate.Transports.Routing;

namespace Spate.Transports.PortMapping;

/// <summary>A default gateway, and this machine's place behind it.</summary>
/// <param name="Address">The router's address.</param>
/// <param name="Local">Has the IPv4 address to which ports are forwarded.</param>
internal sealed record Router(IPAddress Address, LocalInterface Local)
{
    private static readonly TimeSpan[] Waits = [TimeSpan.FromMilliseconds(250), TimeSpan.FromMilliseconds(500), TimeSpan.FromSeconds(1)];

    /// <summary>Where NAT-PMP and PCP are spoken.</summary>
    public int ControlPort { get; init; } = 5351;

    /// <summary>Where a search for UPnP devices is sent.</summary>
    public IPEndPoint SearchGroup { get; init; } = new(new IPAddress([239, 255, 255, 250]), 1900);

    /// <summary>The routers in front of an interface. A machine with a public address needs none.</summary>
    public static IEnumerable<Router> InFrontOf(LocalInterface local) =>
        from adapter in NetworkInterface.GetAllNetworkInterfaces()
        where LocalInterface.IsUp(adapter) && local.V4 is not null
        let properties = adapter.GetIPProperties()
        from gateway in properties.GatewayAddresses.Select(entry => entry.Address).Distinct()
        where gateway.AddressFamily == AddressFamily.InterNetwork && !gateway.IsUnspecified()
        from own in properties.UnicastAddresses
            .Where(unicast => unicast.Address.AddressFamily == AddressFamily.InterNetwork)
            .Where(unicast => local.V4!.IsUnspecified() || unicast.Address.Equals(local.V4))
            .OrderByDescending(unicast => new IPNetwork(unicast.Address, unicast.PrefixLength).Contains(gateway))
            .Take(1)
        where !AddressRules.IsPublic(own.Address)
        select new Router(gateway, local with { V4 = own.Address });

    /// <summary>Sends a datagram, again if need be, until the router gives a reply that is recognized.</summary>
    /// <exception cref="IOException">It gave none.</exception>
    public async Task<byte[]> AskAsync(
        byte[] request, IPEndPoint target, Func<byte[], bool> isReply, TimeProvider time, CancellationToken cancellationToken)
    {
        try
        {
            using Socket socket = Local.CreateSocketTo(target.Address, SocketType.Dgram);
            if (target.Address.Equals(Address))
            {
                // Only a connected socket learns at once that nothing listens there.
                await socket.ConnectAsync(target, cancellationToken).ConfigureAwait(false);
            }
            else
            {
                socket.SetSocketOption(SocketOptionLevel.IP, SocketOptionName.MulticastInterface, Local.V4!.GetAddressBytes());
            }

            foreach (TimeSpan wait in Waits)
            {
                _ = socket.Connected ? socket.Send(request) : socket.SendTo(request, target);
                if (await ReceiveAsync(socket, isReply, wait, time, cancellationToken).ConfigureAwait(false) is { } reply)
                {
                    return reply;
                }
            }
        }
        catch (SocketException error)
        {
            throw new IOException($"Cannot ask the router {Address}: {error.Message}.", error);
        }

        throw new IOException($"The router {Address} did not answer.");
    }

    private async Task<byte[]?> ReceiveAsync(
        Socket socket, Func<byte[], bool> isReply, TimeSpan wait, TimeProvider time, CancellationToken cancellationToken)
    {
        using var timeout = new CancellationTokenSource(wait, time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken, timeout.Token);
        byte[] buffer = new byte[2048];
        try
        {
            while (true)
            {
                SocketReceiveFromResult got =
                    await socket.ReceiveFromAsync(buffer, new IPEndPoint(IPAddress.Any, 0), either.Token).ConfigureAwait(false);
                byte[] reply = buffer[..got.ReceivedBytes];
                if (((IPEndPoint)got.RemoteEndPoint).Address.Equals(Address) && isReply(reply))
                {
                    return reply;
                }
            }
        }
        catch (OperationCanceledException) when (!cancellationToken.IsCancellationRequested)
        {
            return null;
        }
    }
}
