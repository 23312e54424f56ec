using System.Net;
using Spate.Transports.Udp;

namespace Spate.Transports;

/// <summary>Takes the place of the machine's sockets for peers and datagrams, so that whole clients can run in a simulation.</summary>
internal interface IVirtualNetwork
{
    /// <exception cref="IOException">The peer cannot be reached.</exception>
    Task<Stream> ConnectAsync(IPEndPoint peer, CancellationToken cancellationToken);

    /// <summary>Carries the port's datagrams and hands over its incoming connections, until the result is disposed.</summary>
    IDisposable Listen(SharedDatagramSocket datagrams, Action<PeerChannel> accepted);
}
