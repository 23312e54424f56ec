namespace Spate.Transports;

/// <summary>What carries a peer's bytes. Later versions may add kinds.</summary>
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

    /// <summary>A plug-in's transport that has no name here.</summary>
    Other,
}
