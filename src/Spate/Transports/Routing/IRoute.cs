using System.Net;
using System.Net.Sockets;

namespace Spate.Transports.Routing;

/// <summary>The one way by which TCP connections and name look-ups leave. Failures are <see cref="IOException"/>s.</summary>
internal interface IRoute
{
    ValueTask<Socket> ConnectAsync(EndPoint target, CancellationToken cancellationToken);

    /// <summary>A name's addresses, or the name itself where the far end of the route looks it up.</summary>
    ValueTask<IReadOnlyList<EndPoint>> ResolveAsync(DnsEndPoint name, CancellationToken cancellationToken);
}
