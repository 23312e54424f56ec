using Org.BouncyCastle.Tls;

namespace Spate.WebRtc.Dtls;

internal sealed class HandshakeServer(HandshakeCrypto crypto) : DefaultTlsServer(crypto)
{
    public override CertificateRequest GetCertificateRequest() => new(
        [ClientCertificateType.ecdsa_sign, ClientCertificateType.rsa_sign],
        TlsUtilities.GetDefaultSupportedSignatureAlgorithms(m_context),
        certificateAuthorities: null);

    public override void NotifyClientCertificate(Certificate clientCertificate) => crypto.Verify(clientCertificate);

    public override int GetHandshakeResendTimeMillis() => HandshakeCrypto.ResendMilliseconds;

    // We never renegotiate, so a peer need not say that it could do so safely.
    public override void NotifySecureRenegotiation(bool secureRenegotiation)
    {
    }

    protected override TlsCredentialedSigner GetECDsaSignerCredentials() => crypto.SignerFor(m_context);

    protected override ProtocolVersion[] GetSupportedVersions() => ProtocolVersion.DTLSv12.Only();

    protected override int[] GetSupportedCipherSuites() => [CipherSuite.TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256];
}
