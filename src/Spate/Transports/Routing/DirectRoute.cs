using System.Net;
using System.Net.Sockets;

namespace Spate.Transports.Routing;

/// <summary>Reaches hosts without a proxy.</summary>
internal sealed class DirectRoute(Binding binding) : IRoute
{
    public static async ValueTask<Socket> ConnectAsync(LocalInterface local, IPEndPoint target, CancellationToken cancellationToken)
    {
        Socket? socket = null;
        try
        {
            socket = local.CreateSocketTo(target.Address, SocketType.Stream);
            socket.NoDelay = true;
            await socket.ConnectAsync(target, cancellationToken).ConfigureAwait(false);
            (Socket connected, socket) = (socket, null);
            return connected;
        }
        catch (SocketException error)
        {
            throw new IOException($"Cannot connect to {target}: {error.Message}.", error);
        }
        finally
        {
            socket?.Dispose();
        }
    }

    public async ValueTask<Socket> ConnectAsync(EndPoint target, CancellationToken cancellationToken)
    {
        Socket socket = await ConnectAsync(binding.Require(), (IPEndPoint)target, cancellationToken).ConfigureAwait(false);
        binding.Watch(socket);
        return socket;
    }

    public async ValueTask<IReadOnlyList<EndPoint>> ResolveAsync(DnsEndPoint name, CancellationToken cancellationToken)
    {
        binding.RequireNow();
        try
        {
            IPAddress[] addresses = await Dns.GetHostAddressesAsync(name.Host, cancellationToken).ConfigureAwait(false);
            return [.. addresses.Select(address => new IPEndPoint(address.Unmapped(), name.Port))];
        }
        catch (Exception error) when (error is SocketException or ArgumentException)
        {
            throw new IOException($"Cannot find the host {name.Host}.", error);
        }
    }
}
