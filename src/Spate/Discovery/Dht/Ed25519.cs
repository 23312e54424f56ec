namespace Spate.Discovery.Dht;

/// <summary>Checks Ed25519 signatures. .NET has no Ed25519, so the application brings its own.</summary>
public interface IEd25519Verifier
{
    /// <summary>Whether the 64-byte signature of the message was made with the 32-byte key's secret half.</summary>
    bool Verify(ReadOnlySpan<byte> publicKey, ReadOnlySpan<byte> message, ReadOnlySpan<byte> signature);
}

/// <summary>An Ed25519 key pair.</summary>
public interface IEd25519Signer
{
    /// <summary>The 32 bytes of the public key.</summary>
    ReadOnlyMemory<byte> PublicKey { get; }

    /// <summary>The 64-byte signature of a message.</summary>
    byte[] Sign(ReadOnlySpan<byte> message);
}
