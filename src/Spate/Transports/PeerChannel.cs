using System.Net;

namespace Spate.Transports;

/// <summary>An open, decrypted byte stream to a peer, on which the BitTorrent handshake comes next.</summary>
public sealed record PeerChannel
{
    /// <summary>Describes a connection for <see cref="IPluginHost.AddPeer"/>.</summary>
    public PeerChannel(Stream stream, IPEndPoint remoteEndPoint, PeerTransport transport)
    {
        ArgumentNullException.ThrowIfNull(stream);
        ArgumentNullException.ThrowIfNull(remoteEndPoint);
        (Stream, RemoteEndPoint, Transport) = (stream, remoteEndPoint, transport);
    }

    /// <summary>Takes one read and one write at a time. Disposing it closes the connection and ends both.</summary>
    public Stream Stream { get; init; }

    /// <summary>The peer's address.</summary>
    public IPEndPoint RemoteEndPoint { get; }

    /// <summary>What carries the bytes.</summary>
    public PeerTransport Transport { get; }

    /// <summary>Whether the bytes are encrypted on the way.</summary>
    public bool IsEncrypted { get; init; }
}
