using System.Buffers.Binary;
using System.Security.Cryptography;
using Spate.Limits;
using Spate.Metadata;

namespace Spate.Transports.Encryption;

/// <summary>Both sides of the message stream encryption handshake. Failures are <see cref="IOException"/>s.</summary>
internal static class EncryptedHandshake
{
    private const byte Plaintext = 1;
    private const byte Encrypted = 2;
    private const int MaxPadding = 512;

    // The verification constant: zeros, which show that both sides have the same key.
    private const int CheckLength = 8;

    // The methods offered or chosen (4 bytes), and the length of the padding that follows (2).
    private const int TermsLength = 6;

    private static ReadOnlySpan<byte> PlainGreeting => "\u0013BitTorrent protocol"u8;

    public static async Task<PeerChannel> InitiateAsync(
        PeerChannel channel, InfoHash torrent, EncryptionMode mode, CancellationToken cancellationToken)
    {
        var reader = new HandshakeReader(channel.Stream, cancellationToken);
        var keys = new KeyExchange();
        await channel.Stream.WriteAsync(Padded(keys.PublicKey()), cancellationToken).ConfigureAwait(false);
        if (await IsPlainAsync(reader).ConfigureAwait(false))
        {
            throw new IOException("The peer does not encrypt.");
        }

        SharedSecret secret = keys.Agree(await reader.ReadAsync(KeyExchange.KeyLength).ConfigureAwait(false));
        (Rc4 outgoing, Rc4 incoming) = (secret.InitiatorCipher(torrent), secret.ReceiverCipher(torrent));
        byte[] offer = [.. CheckAndTerms(Acceptable(mode)), 0, 0];
        outgoing.Apply(offer);
        byte[] request = [.. secret.Marker(), .. secret.Mask(TorrentAliases.Of(torrent)), .. offer];
        await channel.Stream.WriteAsync(request, cancellationToken).ConfigureAwait(false);

        byte[] check = new byte[CheckLength];
        incoming.Apply(check);
        await reader.SkipPastAsync(check, MaxPadding).ConfigureAwait(false);
        int chosen = await ReadTermsAsync(reader, incoming).ConfigureAwait(false);
        return chosen is Plaintext or Encrypted && (chosen & Acceptable(mode)) != 0
            ? Continue(channel, reader, chosen, incoming, outgoing, initialPayload: [])
            : throw new IOException("The peer chose a kind of encryption that was not offered.");
    }

    /// <summary>Answers a peer that opens with either an encrypted handshake or, where the mode allows, a plain one.</summary>
    public static async Task<PeerChannel> AnswerAsync(
        PeerChannel channel, TorrentAliases torrents, EncryptionMode mode, CancellationToken cancellationToken)
    {
        var reader = new HandshakeReader(channel.Stream, cancellationToken);
        if (await IsPlainAsync(reader).ConfigureAwait(false))
        {
            return mode == EncryptionMode.Require
                ? throw new IOException("The peer does not encrypt.")
                : channel with { Stream = PrefixedStream.Create(reader.Unread, channel.Stream) };
        }

        var keys = new KeyExchange();
        byte[] peerKey = await reader.ReadAsync(KeyExchange.KeyLength).ConfigureAwait(false);
        await channel.Stream.WriteAsync(Padded(keys.PublicKey()), cancellationToken).ConfigureAwait(false);
        SharedSecret secret = keys.Agree(peerKey);
        await reader.SkipPastAsync(secret.Marker(), MaxPadding).ConfigureAwait(false);
        if (!torrents.TryFind(secret.Mask(await reader.ReadAsync(SHA1.HashSizeInBytes).ConfigureAwait(false)), out InfoHash torrent))
        {
            throw new IOException("The peer asked for a torrent that is not here.");
        }

        (Rc4 incoming, Rc4 outgoing) = (secret.InitiatorCipher(torrent), secret.ReceiverCipher(torrent));
        if ((await reader.ReadAsync(CheckLength, incoming).ConfigureAwait(false)).AsSpan().ContainsAnyExcept((byte)0))
        {
            throw new IOException("The peer has another key.");
        }

        int common = await ReadTermsAsync(reader, incoming).ConfigureAwait(false) & Acceptable(mode);
        byte chosen = common == 0 ? throw new IOException("The peer offers no encryption that is allowed.")
            : common == Plaintext ? Plaintext
            : Encrypted;
        byte[] length = await reader.ReadAsync(sizeof(ushort), incoming).ConfigureAwait(false);
        byte[] payload = await reader.ReadAsync(Length(length, TransportLimits.MaxInitialPayload), incoming).ConfigureAwait(false);

        byte[] answer = CheckAndTerms(chosen);
        outgoing.Apply(answer);
        await channel.Stream.WriteAsync(answer, cancellationToken).ConfigureAwait(false);
        return Continue(channel, reader, chosen, incoming, outgoing, payload);
    }

    private static byte Acceptable(EncryptionMode mode) => mode == EncryptionMode.Require ? Encrypted : (byte)(Encrypted | Plaintext);

    private static byte[] Padded(byte[] key) => [.. key, .. RandomNumberGenerator.GetBytes(RandomNumberGenerator.GetInt32(MaxPadding))];

    private static byte[] CheckAndTerms(byte methods) => [.. new byte[CheckLength], 0, 0, 0, methods, 0, 0];

    private static async Task<bool> IsPlainAsync(HandshakeReader reader)
    {
        await reader.FillAsync(PlainGreeting.Length).ConfigureAwait(false);
        return reader.Unread.StartsWith(PlainGreeting);
    }

    private static async Task<int> ReadTermsAsync(HandshakeReader reader, Rc4 incoming)
    {
        byte[] terms = await reader.ReadAsync(TermsLength, incoming).ConfigureAwait(false);
        await reader.ReadAsync(Length(terms.AsSpan(sizeof(int)), MaxPadding), incoming).ConfigureAwait(false);
        return BinaryPrimitives.ReadInt32BigEndian(terms);
    }

    private static int Length(ReadOnlySpan<byte> field, int limit) =>
        BinaryPrimitives.ReadUInt16BigEndian(field) is var length && length <= limit
            ? length
            : throw new IOException("A field of the peer's encrypted handshake is too long.");

    private static PeerChannel Continue(
        PeerChannel channel, HandshakeReader reader, int method, Rc4 incoming, Rc4 outgoing, ReadOnlySpan<byte> initialPayload)
    {
        Stream stream = channel.Stream;
        byte[] early = reader.Unread.ToArray();
        if (method == Encrypted)
        {
            incoming.Apply(early);
            stream = new Rc4Stream(stream, incoming, outgoing);
        }

        return channel with { Stream = PrefixedStream.Create([.. initialPayload, .. early], stream), IsEncrypted = method == Encrypted };
    }
}
