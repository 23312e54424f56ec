using Spate.Bencode;
using Spate.Bencode.Nodes;
using Spate.Discovery.Krpc;
using Spate.Limits;

namespace Spate.Discovery.Dht;

/// <summary>A value stored in the DHT (BEP 44): immutable under its own hash, or signed and replaceable under a public key's.</summary>
public sealed class DhtItem
{
    /// <summary>The most bytes in a bencoded value.</summary>
    public const int MaxValueLength = DhtLimits.ItemBytes;

    /// <summary>The most bytes in a salt.</summary>
    public const int MaxSaltLength = DhtLimits.SaltBytes;

    /// <summary>The number of bytes in a public key.</summary>
    public const int PublicKeyLength = 32;

    private const int SignatureLength = 64;

    private DhtItem(ReadOnlySpan<byte> value) => Value = value.ToArray();

    /// <summary>One bencoded value.</summary>
    public ReadOnlyMemory<byte> Value { get; }

    /// <summary>Where it is stored.</summary>
    public DhtId Target => IsSigned ? TargetOf(PublicKey.Span, Salt.Span) : DhtId.HashOf(Value.Span);

    /// <summary>False for an immutable item, whose key, salt and signature are empty.</summary>
    public bool IsSigned => !PublicKey.IsEmpty;

    /// <summary>The publisher's key.</summary>
    public ReadOnlyMemory<byte> PublicKey { get; private init; }

    /// <summary>What tells the items of one key apart; may be empty.</summary>
    public ReadOnlyMemory<byte> Salt { get; private init; }

    /// <summary>The version. A higher one replaces a lower.</summary>
    public long Sequence { get; private init; }

    /// <summary>The signature over salt, sequence number and value.</summary>
    public ReadOnlyMemory<byte> Signature { get; private set; }

    /// <summary>Makes an item that is found by the hash of its value.</summary>
    /// <exception cref="ArgumentException">The value is too long, or not canonical bencode.</exception>
    public static DhtItem CreateImmutable(ReadOnlyMemory<byte> value) =>
        FaultOf(value, default) is { } fault ? throw new ArgumentException(fault.Message) : new DhtItem(value.Span);

    /// <summary>Makes an item that is found by the signer's public key and the salt.</summary>
    /// <exception cref="ArgumentException">The value or salt is too long, or the value is not canonical bencode.</exception>
    public static DhtItem CreateSigned(IEd25519Signer signer, ReadOnlyMemory<byte> value, long sequence, ReadOnlySpan<byte> salt = default)
    {
        ArgumentNullException.ThrowIfNull(signer);
        ArgumentOutOfRangeException.ThrowIfNegative(sequence);
        ArgumentOutOfRangeException.ThrowIfNotEqual(signer.PublicKey.Length, PublicKeyLength, nameof(signer));
        DhtItem item = FaultOf(value, salt) is { } fault
            ? throw new ArgumentException(fault.Message)
            : new DhtItem(value.Span) { PublicKey = signer.PublicKey.ToArray(), Salt = salt.ToArray(), Sequence = sequence };
        item.Signature = signer.Sign(item.SignedBytes());
        return item;
    }

    internal static DhtId TargetOf(ReadOnlySpan<byte> publicKey, ReadOnlySpan<byte> salt) => DhtId.HashOf([.. publicKey, .. salt]);

    /// <summary>Reads and checks the item in the arguments of a put or the values of a get.</summary>
    /// <exception cref="KrpcException">It is not a valid item.</exception>
    internal static DhtItem Read(BencodeElement body, ReadOnlySpan<byte> salt, IEd25519Verifier? verifier)
    {
        if (FaultOf(body["v"u8].RawMemory, salt) is { } fault)
        {
            throw fault;
        }

        if (!body.TryGetBytes("k"u8, out ReadOnlySpan<byte> key))
        {
            return new DhtItem(body["v"u8].RawBytes);
        }

        body.TryGetBytes("sig"u8, out ReadOnlySpan<byte> signature);
        if (key.Length != PublicKeyLength || signature.Length != SignatureLength
            || !body.TryGetInt64("seq"u8, out long sequence) || sequence < 0)
        {
            throw new KrpcException(KrpcError.Protocol, "A signed item needs a key, a signature and a sequence number.");
        }

        var item = new DhtItem(body["v"u8].RawBytes)
        {
            PublicKey = key.ToArray(),
            Salt = salt.ToArray(),
            Sequence = sequence,
            Signature = signature.ToArray(),
        };
        return verifier is null ? throw new KrpcException(KrpcError.Generic, "This node does not store signed items.")
            : verifier.Verify(key, item.SignedBytes(), signature) ? item
            : throw new KrpcException(KrpcError.InvalidSignature, "The signature is wrong.");
    }

    /// <summary>Adds all of the item but its salt, which only a put carries.</summary>
    internal BencodeDictionary AddTo(BencodeDictionary body)
    {
        body["v"] = BencodeNode.Parse(Value.Span);
        if (IsSigned)
        {
            body["k"] = PublicKey.ToArray();
            body["seq"] = Sequence;
            body["sig"] = Signature.ToArray();
        }

        return body;
    }

    /// <exception cref="KrpcException">The other item may not take this one's place.</exception>
    internal void CheckReplacement(DhtItem other, long? expectedSequence)
    {
        if (IsSigned && expectedSequence is { } expected && expected != Sequence)
        {
            throw new KrpcException(KrpcError.SequenceMismatch, $"The stored item has sequence number {Sequence}, not {expected}.");
        }

        if (other.Sequence < Sequence || (other.Sequence == Sequence && !other.Value.Span.SequenceEqual(Value.Span)))
        {
            throw new KrpcException(KrpcError.SequenceTooLow, $"The stored item has sequence number {Sequence} already.");
        }
    }

    private static KrpcException? FaultOf(ReadOnlyMemory<byte> value, ReadOnlySpan<byte> salt)
    {
        // A message holds the value two levels down.
        var canonical = new BencodeReaderOptions { Strict = true, MaxDepth = DhtLimits.MessageDepth - 2 };
        using var document = new BencodeDocument();
        return value.Length > MaxValueLength
            ? new KrpcException(KrpcError.ValueTooBig, $"In bencode the value has {value.Length} bytes; the limit is {MaxValueLength}.")
            : salt.Length > MaxSaltLength ? new KrpcException(KrpcError.SaltTooBig, $"The salt is longer than {MaxSaltLength} bytes.")
            : !document.TryLoad(value, canonical) ? new KrpcException(KrpcError.Protocol, "The value is not canonical bencode.")
            : null;
    }

    // The entries of a dictionary, without its "d" and "e".
    private byte[] SignedBytes()
    {
        var signed = new BencodeDictionary { ["seq"] = Sequence, ["v"] = BencodeNode.Parse(Value.Span) };
        if (!Salt.IsEmpty)
        {
            signed["salt"] = Salt.ToArray();
        }

        return signed.Encode()[1..^1];
    }
}
