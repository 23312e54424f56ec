using System.Net.Sockets;
using Microsoft.Extensions.Logging;
using Spate.Metadata;
using Spate.Transports;

namespace Spate;

/// <summary>The client as a plug-in sees it. Only the engine should implement it: later versions may add members.</summary>
public interface IPluginHost
{
    /// <summary>The client's 20-byte id.</summary>
    ReadOnlyMemory<byte> PeerId { get; }

    /// <summary>See <see cref="ClientOptions.Bind"/>, which the plug-in's own sockets must obey.</summary>
    string? Bind { get; }

    /// <summary>See <see cref="ClientOptions.Proxy"/>, which the plug-in must not bypass.</summary>
    Uri? Proxy { get; }

    /// <summary>The client's clock.</summary>
    TimeProvider TimeProvider { get; }

    /// <summary>Where the client logs.</summary>
    ILoggerFactory LoggerFactory { get; }

    /// <summary>
    /// Opens a fresh UDP port that obeys <see cref="Bind"/>: a non-blocking socket for each address family. The plug-in disposes
    /// them, and so does the client if the bound interface goes.
    /// </summary>
    /// <exception cref="IOException">The bound interface is gone, or all traffic must use a proxy.</exception>
    IReadOnlyList<Socket> OpenUdpSockets();

    /// <summary>Hands over an open connection. The client shakes hands on it, applies its filters and limits, and disposes it.</summary>
    void AddPeer(InfoHash swarm, PeerChannel channel);
}
