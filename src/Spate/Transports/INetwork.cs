using System.Net;

namespace Spate.Transports;

/// <summary>
/// The way out to trackers and web servers. It obeys the client's bound interface, its proxy and an address filter. Only the engine
/// should implement it: later versions may add members.
/// </summary>
public interface INetwork
{
    /// <summary>An HTTP client whose every connection, redirects too, is made by <see cref="ConnectAsync"/>. Do not dispose it.</summary>
    HttpClient Http { get; }

    /// <summary>Whether this address may be contacted.</summary>
    bool Allows(IPAddress address);

    /// <summary>Opens a TCP connection to a host name or address.</summary>
    /// <exception cref="IOException">It failed or is not allowed; the message says why.</exception>
    ValueTask<Stream> ConnectAsync(string host, int port, CancellationToken cancellationToken = default);

    /// <summary>The allowed places at which datagrams reach a host. Behind a proxy that resolves names, the name itself.</summary>
    /// <exception cref="IOException">There is none; the message says why.</exception>
    ValueTask<IReadOnlyList<EndPoint>> ResolveAsync(string host, int port, CancellationToken cancellationToken = default);
}
