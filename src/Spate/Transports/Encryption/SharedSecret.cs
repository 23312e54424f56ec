using System.Security.Cryptography;
using Spate.Metadata;

namespace Spate.Transports.Encryption;

/// <summary>What both sides derive from the exchanged secret.</summary>
internal sealed class SharedSecret(byte[] secret)
{
    private const int DiscardedKeystream = 1024;

    /// <summary>Marks the end of the initiator's padding.</summary>
    public byte[] Marker() => SHA1.HashData([.. "req1"u8, .. secret]);

    /// <summary>Hides a torrent's alias, or brings it out again.</summary>
    public byte[] Mask(ReadOnlySpan<byte> alias)
    {
        byte[] masked = SHA1.HashData([.. "req3"u8, .. secret]);
        for (int i = 0; i < masked.Length; i++)
        {
            masked[i] ^= alias[i];
        }

        return masked;
    }

    public Rc4 InitiatorCipher(InfoHash torrent) => Cipher("keyA"u8, torrent);

    public Rc4 ReceiverCipher(InfoHash torrent) => Cipher("keyB"u8, torrent);

    private Rc4 Cipher(ReadOnlySpan<byte> label, InfoHash torrent)
    {
        var cipher = new Rc4(SHA1.HashData([.. label, .. secret, .. torrent.Span]));
        cipher.Apply(stackalloc byte[DiscardedKeystream]);
        return cipher;
    }
}
