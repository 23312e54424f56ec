using System.Collections;
using System.Numerics;

namespace Spate.Picking;

/// <summary>A set of piece indexes that keeps its own count.</summary>
internal sealed class Bitfield(int length)
{
    private readonly ulong[] _words = new ulong[(length + 63) / 64];

    public int Length { get; } = length;

    public int Count { get; private set; }

    public bool IsFull => Count == Length;

    public bool this[int index]
    {
        get => (_words[index >> 6] >> index & 1) != 0;
        set
        {
            if (this[index] != value)
            {
                _words[index >> 6] ^= 1UL << index;
                Count += value ? 1 : -1;
            }
        }
    }

    public static Bitfield Full(int length)
    {
        var all = new Bitfield(length) { Count = length };
        Array.Fill(all._words, ulong.MaxValue);
        if (length % 64 != 0)
        {
            all._words[^1] = (1UL << length) - 1;
        }

        return all;
    }

    /// <summary>
    /// Reads the wire's form, in which the highest bit comes first. Missing bytes count as zeros; spare bits are ignored.
    /// </summary>
    public static Bitfield FromWire(ReadOnlySpan<byte> bytes, int length)
    {
        var field = new Bitfield(length);
        for (int i = 0; i < length && i >> 3 < bytes.Length; i++)
        {
            field[i] = (bytes[i >> 3] & 0x80 >> (i & 7)) != 0;
        }

        return field;
    }

    public byte[] ToWire()
    {
        byte[] bytes = new byte[(Length + 7) / 8];
        for (int i = Next(0); i >= 0; i = Next(i + 1))
        {
            bytes[i >> 3] |= (byte)(0x80 >> (i & 7));
        }

        return bytes;
    }

    public BitArray ToBitArray()
    {
        var bits = new BitArray(Length);
        for (int i = Next(0); i >= 0; i = Next(i + 1))
        {
            bits[i] = true;
        }

        return bits;
    }

    /// <summary>The first member at or after <paramref name="from"/>, or -1.</summary>
    public int Next(int from) => NextShared(this, from);

    /// <summary>The first member of both sets at or after <paramref name="from"/>, or -1.</summary>
    public int NextShared(Bitfield other, int from)
    {
        ulong mask = ulong.MaxValue << from;
        for (int word = from >> 6; word < _words.Length; word++, mask = ulong.MaxValue)
        {
            ulong shared = _words[word] & other._words[word] & mask;
            if (shared != 0)
            {
                return (word << 6) + BitOperations.TrailingZeroCount(shared);
            }
        }

        return -1;
    }

    public bool IsSubsetOf(Bitfield other)
    {
        for (int word = 0; word < _words.Length; word++)
        {
            if ((_words[word] & ~other._words[word]) != 0)
            {
                return false;
            }
        }

        return true;
    }
}
