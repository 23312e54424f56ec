using System.Numerics;
using System.Security.Cryptography;

namespace Spate.Transports.Encryption;

/// <summary>One side of the 768-bit Diffie-Hellman exchange that message stream encryption prescribes.</summary>
internal sealed class KeyExchange
{
    public const int KeyLength = 96;

    private static readonly BigInteger Prime = Number(Convert.FromHexString(
        "FFFFFFFFFFFFFFFFC90FDAA22168C234C4C6628B80DC1CD129024E088A67CC74020BBEA63B139B22514A08798E3404DD"
        + "EF9519B3CD3A431B302B0A6DF25F14374FE1356D6D51C245E485B576625E7EC6F44C42E9A63A36210000000000090563"));

    private readonly BigInteger _private = Number(RandomNumberGenerator.GetBytes(20));

    public byte[] PublicKey() => Bytes(BigInteger.ModPow(2, _private, Prime));

    /// <exception cref="IOException">The peer's key is one that would make the secret guessable.</exception>
    public SharedSecret Agree(ReadOnlySpan<byte> peerKey)
    {
        BigInteger key = Number(peerKey);
        return key > 1 && key < Prime - 1
            ? new SharedSecret(Bytes(BigInteger.ModPow(key, _private, Prime)))
            : throw new IOException("The peer's encryption key is not valid.");
    }

    private static BigInteger Number(ReadOnlySpan<byte> bytes) => new(bytes, isUnsigned: true, isBigEndian: true);

    private static byte[] Bytes(BigInteger number)
    {
        byte[] bytes = new byte[KeyLength];
        number.TryWriteBytes(bytes.AsSpan(KeyLength - number.GetByteCount(isUnsigned: true)), out _, isUnsigned: true, isBigEndian: true);
        return bytes;
    }
}
