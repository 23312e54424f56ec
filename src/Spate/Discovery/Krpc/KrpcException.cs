namespace Spate.Discovery.Krpc;

/// <summary>The error codes of BEP 5 and BEP 44. A node may send others.</summary>
public enum KrpcError
{
    /// <summary>The error named no code.</summary>
    None = 0,

    /// <summary>An error of no particular kind.</summary>
    Generic = 201,

    /// <summary>The node failed at its end.</summary>
    Server = 202,

    /// <summary>A malformed query, a bad argument or a bad token.</summary>
    Protocol = 203,

    /// <summary>The node does not have the method.</summary>
    MethodUnknown = 204,

    /// <summary>An item's value is too long.</summary>
    ValueTooBig = 205,

    /// <summary>An item's signature is wrong.</summary>
    InvalidSignature = 206,

    /// <summary>An item's salt is too long.</summary>
    SaltTooBig = 207,

    /// <summary>The stored item's sequence number is not the expected one.</summary>
    SequenceMismatch = 301,

    /// <summary>The stored item is as new, or newer.</summary>
    SequenceTooLow = 302,
}

/// <summary>A node's error message. Thrown from a handler of queries, it is sent as the answer.</summary>
/// <param name="code">What went wrong.</param>
/// <param name="message">The same in words.</param>
public sealed class KrpcException(KrpcError code, string message) : IOException(message)
{
    /// <summary>What went wrong.</summary>
    public KrpcError Code { get; } = code;
}
