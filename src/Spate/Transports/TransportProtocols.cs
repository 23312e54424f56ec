namespace Spate.Transports;

/// <summary>The transports over which a client talks to peers.</summary>
[Flags]
public enum TransportProtocols
{
    /// <summary>TCP.</summary>
    Tcp = 1,

    /// <summary>uTP (BEP 29), which runs over UDP and gives way to other traffic.</summary>
    Utp = 2,

    /// <summary>Whichever of the two reaches a peer first.</summary>
    Both = Tcp | Utp,
}
