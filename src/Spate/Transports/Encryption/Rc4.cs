using System.Runtime.CompilerServices;

namespace Spate.Transports.Encryption;

/// <summary>The RC4 stream cipher, for one direction of one connection.</summary>
internal sealed class Rc4
{
    // More is slower: the processor can learn for only so many loads whether they depend on the stores before them.
    private const int Unrolled = 4;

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
    public unsafe void Apply(Span<byte> data)
    {
        fixed (uint* state = _state)
        fixed (byte* start = data)
        {
            int head = Math.Min(-_next & (Unrolled - 1), data.Length);
            int tail = data.Length - ((data.Length - head) % Unrolled);
            ApplySingly(state, start, start + head);
            ApplyUnrolled(state, start + head, start + tail);
            ApplySingly(state, start + tail, start + data.Length);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static unsafe nuint Step(uint* state, uint* at, nuint j, byte* data, int offset)
    {
        nuint x = at[offset];

        // Only the low byte of j counts, but cutting it here would lengthen the chain that every step waits for.
        j += x;
        nuint other = (byte)j;
        nuint y = state[other];
        state[other] = (uint)x;
        at[offset] = (uint)y;
        data[offset] = (byte)(data[offset] ^ state[(byte)(x + y)]);
        return j;
    }

    private unsafe void ApplySingly(uint* state, byte* data, byte* end)
    {
        for (; data < end; data++)
        {
            _j = (byte)Step(state, state + _next++, _j, data, 0);
        }
    }

    // From a multiple of four, the index cannot wrap within four steps, so each has a constant offset.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private unsafe void ApplyUnrolled(uint* state, byte* data, byte* end)
    {
        (nuint i, nuint j) = (_next, _j);
        for (; data < end; data += Unrolled)
        {
            uint* at = state + i;
            i = (byte)(i + Unrolled);
            j = Step(state, at, j, data, 0);
            j = Step(state, at, j, data, 1);
            j = Step(state, at, j, data, 2);
            j = Step(state, at, j, data, 3);
        }

        (_next, _j) = ((byte)i, (byte)j);
    }
}
