using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Spate.WebRtc.Dtls;

/// <summary>A self-signed P-256 certificate. Peers trust it by the fingerprint in our offers and answers, and by nothing else.</summary>
internal sealed record DtlsIdentity(byte[] Certificate, byte[] PrivateKey)
{
    public byte[] Fingerprint { get; } = SHA256.HashData(Certificate);

    public static DtlsIdentity Create(DateTimeOffset now)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var name = new X500DistinguishedName("CN=WebRTC");
        using X509Certificate2 certificate = new CertificateRequest(name, key, HashAlgorithmName.SHA256)
            .Create(name, X509SignatureGenerator.CreateForECDsa(key), now.AddDays(-1), now.AddYears(10), RandomNumberGenerator.GetBytes(8));
        return new DtlsIdentity(certificate.RawData, key.ExportParameters(includePrivateParameters: true).D!);
    }
}
