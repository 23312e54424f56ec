using Org.BouncyCastle.Tls;

namespace Spate.WebRtc.Dtls;

internal sealed class HandshakeClient(HandshakeCrypto crypto) : DefaultTlsClient(crypto), TlsAuthentication
{
    public override TlsAuthentication GetAuthentication() => this;

    public void NotifyServerCertificate(TlsServerCertificate serverCertificate) => crypto.Verify(serverCertificate.Certificate);

    public TlsCredentials GetClientCredentials(CertificateRequest certificateRequest) => crypto.SignerFor(m_context);

    public override int GetHandshakeResendTimeMillis() => HandshakeCrypto.ResendMilliseconds;

    // We never renegotiate, so a peer need not say that it could do so safely.
    public override void NotifySecureRenegotiation(bool secureRenegotiation)
    {
    }

    protected override ProtocolVersion[] GetSupportedVersions() => ProtocolVersion.DTLSv12.Only();

    protected override int[] GetSupportedCipherSuites() =>
        [CipherSuite.TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256, CipherSuite.TLS_ECDHE_RSA_WITH_AES_128_GCM_SHA256];
}
