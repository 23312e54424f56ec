using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace Spate.Transports.Encryption;

/// <summary>The RC4 stream cipher, for one direction of one connection.</summary>
internal sealed unsafe class Rc4
{
    private const int Group = sizeof(uint);

    // A word for each byte of state: processors forward whole words from a store to the next load far faster than bytes.
    private readonly uint[] _state = new uint[256];
    private byte _next = 1;
    private byte _j;

    public Rc4(ReadOnlySpan<byte> key)
    {
        for (uint i = 0; i < 256; i++)
        {
            _state[i] = i;
        }

        for (int i = 0, j = 0; i < 256; i++)
        {
            j = (byte)(j + _state[i] + key[i % key.Length]);
            (_state[i], _state[j]) = (_state[j], _state[i]);
        }
    }

    /// <summary>Encrypts or decrypts in place.</summary>
    public void Apply(Span<byte> data)
    {
        fixed (uint* state = _state)
        fixed (byte* start = data)
        {
            int head = Math.Min(-_next & (Group - 1), data.Length);
            int tail = data.Length - ((data.Length - head) % Group);
            ApplySingly(state, start, start + head);
            ApplyInGroups(state, start + head, start + tail);
            ApplySingly(state, start + tail, start + data.Length);
        }
    }

    /// <summary>Swaps <paramref name="x"/> at <paramref name="at"/> with word j, and returns a byte of the key stream.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint Swap(uint* state, uint* at, uint x, nuint j)
    {
        uint y = state[j];
        state[j] = x;
        *at = y;
        return state[(nuint)(byte)(x + y)];
    }

    private void ApplySingly(uint* state, byte* data, byte* end)
    {
        for (; data < end; data++, _next++)
        {
            _j += (byte)state[_next];
            *data ^= (byte)Swap(state, state + _next, state[_next], _j);
        }
    }

    // Each step would wait to see whether the one before changed its word. So four words are read ahead, from a multiple of four,
    // where the index cannot wrap. About one group in forty does change a word that it has read, and is taken singly.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void ApplyInGroups(uint* state, byte* data, byte* end)
    {
        (nuint i, nuint j) = (_next, _j);
        for (; data < end; data += Group, i = (byte)(i + Group))
        {
            uint* at = state + i;
            uint x0 = at[0], x1 = at[1], x2 = at[2], x3 = at[3], keys;
            nuint j0 = (byte)(j + x0), j1 = (byte)(j0 + x1), j2 = (byte)(j1 + x2);
            if (j0 - i - 1 >= 3 && j1 - i - 2 >= 2 && j2 - i != 3)
            {
                j = (byte)(j2 + x3);
                keys = Swap(state, at, x0, j0);
                keys |= Swap(state, at + 1, x1, j1) << 8;
                keys |= Swap(state, at + 2, x2, j2) << 16;
                keys |= Swap(state, at + 3, x3, j) << 24;
            }
            else
            {
                keys = Swap(state, at, x0, j0);
                keys |= Swap(state, at + 1, at[1], j = (byte)(j0 + at[1])) << 8;
                keys |= Swap(state, at + 2, at[2], j = (byte)(j + at[2])) << 16;
                keys |= Swap(state, at + 3, at[3], j = (byte)(j + at[3])) << 24;
            }

            keys = BitConverter.IsLittleEndian ? keys : BinaryPrimitives.ReverseEndianness(keys);
            Unsafe.WriteUnaligned(data, Unsafe.ReadUnaligned<uint>(data) ^ keys);
        }

        (_next, _j) = ((byte)i, (byte)j);
    }
}
