using System.Net;
using System.Security.Cryptography;

namespace Spate.Discovery.Dht;

/// <summary>Proof that whoever wants something stored can receive at the address that it sends from. Good for 5 to 10 minutes.</summary>
internal sealed class WriteTokens(Random random)
{
    private const int Length = 8;

    private static readonly TimeSpan Period = TimeSpan.FromMinutes(5);

    private readonly byte[] _secret = DhtId.Draw(random).ToArray();

    public byte[] Issue(IPAddress address, TimeSpan now) =>
        HMACSHA256.HashData(_secret, (byte[])[.. BitConverter.GetBytes(now.Ticks / Period.Ticks), .. address.GetAddressBytes()])[..Length];

    public bool Accepts(ReadOnlySpan<byte> token, IPAddress address, TimeSpan now) =>
        CryptographicOperations.FixedTimeEquals(token, Issue(address, now))
        || CryptographicOperations.FixedTimeEquals(token, Issue(address, now - Period));
}
