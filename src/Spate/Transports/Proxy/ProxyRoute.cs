using System.Net;
using System.Net.Sockets;
using Spate.Transports.Routing;

namespace Spate.Transports.Proxy;

/// <summary>Reaches hosts through a proxy, which also looks up their names.</summary>
/// <param name="proxy">The proxy.</param>
/// <param name="direct">The way to the proxy itself.</param>
internal sealed class ProxyRoute(ProxyServer proxy, FilteredNetwork direct) : IRoute
{
    public ProxyServer Proxy => proxy;

    public async ValueTask<Socket> ConnectAsync(EndPoint target, CancellationToken cancellationToken) => await OpenAsync(
        stream => proxy.IsSocks
            ? Socks5.ConnectAsync(stream, proxy, target, cancellationToken)
            : HttpTunnel.ConnectAsync(stream, proxy, target, cancellationToken),
        cancellationToken).ConfigureAwait(false);

    public ValueTask<IReadOnlyList<EndPoint>> ResolveAsync(DnsEndPoint name, CancellationToken cancellationToken) =>
        name.Host.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '.' or '-' or '_')
            ? ValueTask.FromResult<IReadOnlyList<EndPoint>>([name])
            : throw new IOException("The host's name has characters that no host name may have.");

    /// <summary>Connects to the proxy and has a conversation with it.</summary>
    public async Task<Socket> OpenAsync(Func<NetworkStream, Task> handshake, CancellationToken cancellationToken)
    {
        Socket? socket;
        try
        {
            socket = await direct.ConnectSocketAsync(proxy.Host, proxy.Port, cancellationToken).ConfigureAwait(false);
        }
        catch (IOException error)
        {
            throw new IOException($"The proxy is out of reach. {error.Message}", error);
        }

        try
        {
            using var stream = new NetworkStream(socket, ownsSocket: false);
            await handshake(stream).ConfigureAwait(false);
            (Socket open, socket) = (socket, null);
            return open;
        }
        catch (EndOfStreamException error)
        {
            throw new IOException($"The proxy {proxy} closed the connection.", error);
        }
        finally
        {
            socket?.Dispose();
        }
    }
}
