namespace Spate.Discovery;

/// <summary>How a peer's address became known.</summary>
public enum PeerSource
{
    /// <summary>The caller or a magnet link named it.</summary>
    Manual,

    /// <summary>It connected to us.</summary>
    Incoming,

    /// <summary>A tracker listed it.</summary>
    Tracker,

    /// <summary>The DHT listed it.</summary>
    Dht,

    /// <summary>Another peer listed it.</summary>
    PeerExchange,

    /// <summary>It announced itself on the local network.</summary>
    LocalDiscovery,
}
