using System.Net;

namespace Spate.Transports;

/// <summary>What carries a peer's bytes.</summary>
public enum PeerTransport
{
    /// <summary>TCP.</summary>
    Tcp,

    /// <summary>uTP over UDP (BEP 29).</summary>
    Utp,

    /// <summary>A WebRTC data channel.</summary>
    WebRtc,

    /// <summary>HTTP requests to a web seed.</summary>
    WebSeed,
}

/// <summary>An open, decrypted byte stream to a peer, on which the BitTorrent handshake comes next.</summary>
/// <param name="Stream">Takes one read and one write at a time. Disposing it closes the connection and ends both.</param>
/// <param name="RemoteEndPoint">The peer's address.</param>
/// <param name="Transport">What carries the bytes.</param>
/// <param name="IsEncrypted">Whether the bytes are encrypted on the way.</param>
public sealed record PeerChannel(Stream Stream, IPEndPoint RemoteEndPoint, PeerTransport Transport, bool IsEncrypted = false);
