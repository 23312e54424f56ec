using System.Security.Cryptography;
using System.Text;
using Spate.Discovery.Dht;
using Curve = Org.BouncyCastle.Math.EC.Rfc8032.Ed25519;

namespace Spate.Cli.Discovery;

internal sealed class Ed25519Verifier : IEd25519Verifier
{
    public bool Verify(ReadOnlySpan<byte> publicKey, ReadOnlySpan<byte> message, ReadOnlySpan<byte> signature) =>
        Curve.Verify(signature.ToArray(), 0, publicKey.ToArray(), 0, message.ToArray(), 0, message.Length);
}

/// <summary>A key pair, kept in a file as the 64 hex digits of its secret seed.</summary>
internal sealed class Ed25519Key : IEd25519Signer
{
    private const int SeedLength = 32;
    private const int LongestFile = 1024;

    private readonly byte[] _seed;
    private readonly byte[] _publicKey = new byte[Curve.PublicKeySize];

    private Ed25519Key(byte[] seed)
    {
        _seed = seed;
        Curve.GeneratePublicKey(seed, 0, _publicKey, 0);
    }

    public ReadOnlyMemory<byte> PublicKey => _publicKey;

    public static Ed25519Key Load(string path)
    {
        // A reader, because it takes whatever byte order mark an editor has added.
        using var reader = new StreamReader(path);
        char[] text = new char[LongestFile];
        string hex = new string(text, 0, reader.ReadBlock(text)).Trim();
        return hex.Length == 2 * SeedLength && hex.All(char.IsAsciiHexDigit)
            ? new Ed25519Key(Convert.FromHexString(hex))
            : throw CommandException.BadInput($"{path} is not a key file, which holds an Ed25519 seed as 64 hex digits.");
    }

    /// <summary>Makes a new key in a new file that only its owner can read.</summary>
    public static Ed25519Key Create(string path)
    {
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write };
        if (!OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        }

        byte[] seed = RandomNumberGenerator.GetBytes(SeedLength);
        using var file = new FileStream(path, options);
        file.Write(Encoding.ASCII.GetBytes(Convert.ToHexStringLower(seed) + "\n"));
        file.Flush(flushToDisk: true);
        return new Ed25519Key(seed);
    }

    public byte[] Sign(ReadOnlySpan<byte> message)
    {
        byte[] signature = new byte[Curve.SignatureSize];
        Curve.Sign(_seed, 0, message.ToArray(), 0, message.Length, signature, 0);
        return signature;
    }
}
