using System.Buffers.Binary;
using System.Diagnostics.CodeAnalysis;
using System.Numerics;
using System.Security.Cryptography;
using Spate.Bencode;
using Spate.Bencode.Nodes;

namespace Spate.Discovery.Dht;

/// <summary>A place in the DHT's 160-bit key space: a node's id, or the target under which something is stored.</summary>
public readonly record struct DhtId
{
    /// <summary>The number of bytes in an id.</summary>
    public const int Length = 20;

    private readonly ulong _high;
    private readonly ulong _middle;
    private readonly uint _low;

    /// <summary>Copies an id from exactly 20 bytes.</summary>
    public DhtId(ReadOnlySpan<byte> bytes)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(bytes.Length, Length, nameof(bytes));
        _high = BinaryPrimitives.ReadUInt64BigEndian(bytes);
        _middle = BinaryPrimitives.ReadUInt64BigEndian(bytes[8..]);
        _low = BinaryPrimitives.ReadUInt32BigEndian(bytes[16..]);
    }

    /// <summary>Reads 40 hex digits.</summary>
    public static bool TryParse([NotNullWhen(true)] string? hex, out DhtId id)
    {
        bool valid = hex?.Length == 2 * Length && hex.All(char.IsAsciiHexDigit);
        id = valid ? new DhtId(Convert.FromHexString(hex!)) : default;
        return valid;
    }

    /// <summary>The id's 20 bytes.</summary>
    public byte[] ToArray()
    {
        byte[] bytes = new byte[Length];
        BinaryPrimitives.WriteUInt64BigEndian(bytes, _high);
        BinaryPrimitives.WriteUInt64BigEndian(bytes.AsSpan(8), _middle);
        BinaryPrimitives.WriteUInt32BigEndian(bytes.AsSpan(16), _low);
        return bytes;
    }

    /// <summary>The id in lower-case hex.</summary>
    public override string ToString() => Convert.ToHexStringLower(ToArray());

    internal static DhtId? From(BencodeElement value) =>
        value.TryGetBytes(out ReadOnlySpan<byte> bytes) && bytes.Length == Length ? new DhtId(bytes) : null;

    /// <summary>The arguments of a query that takes just this id.</summary>
    internal BencodeDictionary As(string key) => new() { [key] = ToArray() };

    internal static DhtId HashOf(ReadOnlySpan<byte> bytes) => new(SHA1.HashData(bytes));

    internal static DhtId Draw(Random random)
    {
        Span<byte> bytes = stackalloc byte[Length];
        random.NextBytes(bytes);
        return new DhtId(bytes);
    }

    /// <summary>Kademlia's XOR distance, in a form that sorts.</summary>
    internal (ulong, ulong, uint) DistanceTo(DhtId other) => (_high ^ other._high, _middle ^ other._middle, _low ^ other._low);

    internal int SharedBits(DhtId other) => DistanceTo(other) switch
    {
        (0, 0, var low) => 128 + BitOperations.LeadingZeroCount(low),
        (0, var middle, _) => 64 + BitOperations.LeadingZeroCount(middle),
        var (high, _, _) => BitOperations.LeadingZeroCount(high),
    };

    /// <summary>A random id that shares exactly this many leading bits with this one.</summary>
    internal DhtId DrawSharing(int bits, Random random)
    {
        byte[] own = ToArray();
        byte[] drawn = Draw(random).ToArray();
        (int index, int differing) = (bits / 8, 0x80 >> (bits % 8));
        own.AsSpan(0, index).CopyTo(drawn);
        drawn[index] = (byte)(((own[index] ^ differing) & -differing) | (drawn[index] & (differing - 1)));
        return new DhtId(drawn);
    }
}
