namespace Spate.Discovery.Dht;

/// <summary>How a client's DHT node behaves.</summary>
public sealed record DhtOptions
{
    /// <summary>Ask, but answer no one (BEP 43): for a metered link, a battery, or a node that will be gone in a moment.</summary>
    public bool ReadOnly { get; init; }

    /// <summary>Without one, the node neither gets signed items nor stores them for others.</summary>
    public IEd25519Verifier? Verifier { get; init; }
}
