using Spate.Shared;
using Spate.Transports;
using Spate.Transports.Encryption;

namespace Spate.Fuzz.Targets;

/// <summary>
/// The encrypted handshake in both roles. No fuzzer could guess a shared secret, so unless the first byte asks for raw bytes, the
/// peer agrees on a key and the input is what it encrypts. What follows the handshake must come out as it went in.
/// </summary>
internal sealed class EncryptionTarget : FuzzTarget
{
    private const byte WeAnswer = 1, Raw = 2, Required = 4, Trickles = 8;

    public override IEnumerable<string> Words => ["\u0013BitTorrent protocol", "\u0002\0", "\u0002\u0001"];

    // The flags, the padding in fours, and then: the check, the methods, padding, and an initiator's first payload.
    public override IEnumerable<byte[]> Seeds() =>
    [
        [WeAnswer, 3, .. new byte[8], 0, 0, 0, 3, 0, 1, 9, 0, 2, .. "hello"u8],
        [Required | Trickles, 0, .. new byte[8], 0, 0, 0, 2, 0, 1, 9, .. "hello"u8],
        [WeAnswer | Raw, 0, .. Wire.Handshake.Write(Wire.PeerFeatures.None, Samples.Swarm.Span, Samples.Bytes(20))],
    ];

    public override bool Run(byte[] input) =>
        input is [byte flags, byte padding, .. byte[] body] && RunAsync(flags, 4 * padding, body).GetAwaiter().GetResult();

    private static async Task<bool> RunAsync(byte flags, int padding, byte[] body)
    {
        var torrents = new TorrentAliases();
        torrents.Add(Samples.Swarm);
        EncryptionMode mode = (flags & Required) != 0 ? EncryptionMode.Require : EncryptionMode.Prefer;
        await using var peer = new Peer(flags, padding, body);
        var channel = new PeerChannel(peer, Samples.V4, PeerTransport.Tcp);
        try
        {
            channel = await ((flags & WeAnswer) != 0
                ? EncryptedHandshake.AnswerAsync(channel, torrents, mode, CancellationToken.None)
                : EncryptedHandshake.InitiateAsync(channel, Samples.Swarm, mode, CancellationToken.None));
        }
        catch (IOException)
        {
            return false;
        }

        using var rest = new MemoryStream();
        await channel.Stream.CopyToAsync(rest, 16);
        Assert.True(channel.IsEncrypted ? body.EndsWith(rest.ToArray()) : mode != EncryptionMode.Require);
        return true;
    }

    /// <summary>Its private key is 1, so its public key is 2 and the secret is our own public key.</summary>
    private sealed class Peer(byte flags, int padding, byte[] body) : AsyncOnlyStream
    {
        private readonly Queue<byte> _unread =
            new((flags & Raw) != 0 ? body : [.. new byte[KeyExchange.KeyLength - 1], 2, .. new byte[padding]]);

        private bool _hasSpoken = (flags & Raw) != 0;

        public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
        {
            int count = Math.Min(Math.Min(buffer.Length, _unread.Count), (flags & Trickles) != 0 ? 7 : int.MaxValue);
            foreach (ref byte value in buffer.Span[..count])
            {
                value = _unread.Dequeue();
            }

            return new(count);
        }

        public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
        {
            if (!_hasSpoken)
            {
                _hasSpoken = true;
                var secret = new SharedSecret(buffer[..KeyExchange.KeyLength].ToArray());
                bool initiates = (flags & WeAnswer) != 0;
                byte[] hidden = [.. body];
                (initiates ? secret.InitiatorCipher(Samples.Swarm) : secret.ReceiverCipher(Samples.Swarm)).Apply(hidden);
                byte[] preface = initiates ? [.. secret.Marker(), .. secret.Mask(TorrentAliases.Of(Samples.Swarm))] : [];
                Array.ForEach([.. preface, .. hidden], _unread.Enqueue);
            }

            return ValueTask.CompletedTask;
        }
    }
}
