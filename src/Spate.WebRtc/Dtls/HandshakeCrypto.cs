using System.Security.Cryptography;
using Org.BouncyCastle.Asn1.Sec;
using Org.BouncyCastle.Crypto.Parameters;
using Org.BouncyCastle.Math;
using Org.BouncyCastle.Tls;
using Org.BouncyCastle.Tls.Crypto;
using Org.BouncyCastle.Tls.Crypto.Impl;
using Org.BouncyCastle.Tls.Crypto.Impl.BC;

namespace Spate.WebRtc.Dtls;

/// <summary>What both roles share in one handshake: our signature, the check of the peer's certificate, and the keys agreed.</summary>
internal sealed class HandshakeCrypto(DtlsIdentity identity, byte[] peerFingerprint) : BcTlsCrypto
{
    public const int ResendMilliseconds = 400;

    private byte[]? _keyBlock;
    private bool _peerIsVerified;

    public byte[] KeyBlock =>
        _peerIsVerified && _keyBlock is not null ? _keyBlock : throw new IOException("The peer showed no certificate.");

    public TlsCredentialedSigner SignerFor(TlsContext context) => new BcDefaultTlsCredentialedSigner(
        new TlsCryptoParameters(context),
        this,
        new ECPrivateKeyParameters("EC", new BigInteger(1, identity.PrivateKey), SecObjectIdentifiers.SecP256r1),
        new Certificate([CreateCertificate(identity.Certificate)]),
        SignatureAndHashAlgorithm.GetInstance(Org.BouncyCastle.Tls.HashAlgorithm.sha256, SignatureAlgorithm.ecdsa));

    public void Verify(Certificate? chain)
    {
        if (chain is not { IsEmpty: false }
            || !SHA256.HashData(chain.GetCertificateAt(0).GetEncoded()).AsSpan().SequenceEqual(peerFingerprint))
        {
            throw new TlsFatalAlert(AlertDescription.bad_certificate, "the certificate does not match the announced fingerprint");
        }

        _peerIsVerified = true;
    }

    public override TlsCipher CreateCipher(TlsCryptoParameters cryptoParams, int encryptionAlgorithm, int macAlgorithm)
    {
        _keyBlock = TlsImplUtilities.CalculateKeyBlock(cryptoParams, DtlsKeys.KeyBlockLength);
        return base.CreateCipher(cryptoParams, encryptionAlgorithm, macAlgorithm);
    }
}
