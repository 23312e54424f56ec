namespace Spate.Transports;

/// <summary>A peer was reached, but did not complete the encrypted handshake.</summary>
internal sealed class EncryptionFailedException(PeerTransport transport, IOException cause) : IOException(cause.Message, cause)
{
    public PeerTransport Transport { get; } = transport;
}
