using System.Runtime.CompilerServices;

namespace Spate.Transports.Encryption;

/// <summary>The RC4 stream cipher, for one direction of one connection.</summary>
internal sealed class Rc4
{
    private const int Unrolled = 8;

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

    public void Apply(Span<byte> data) => Apply(data, data);

    /// <summary>Encrypts or decrypts. The two spans are the same or do not overlap.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public unsafe void Apply(ReadOnlySpan<byte> source, Span<byte> destination)
    {
        fixed (uint* state = _state)
        fixed (byte* input = source, output = destination[..source.Length])
        {
            nuint i = _next;
            nuint j = _j;
            byte* from = input;
            byte* to = output;
            byte* end = input + source.Length;
            while (from < end)
            {
                // From a multiple of eight, the index cannot wrap within eight steps, so each has a constant offset.
                for (; i % Unrolled == 0 && end - from >= Unrolled; from += Unrolled, to += Unrolled, i = (byte)(i + Unrolled))
                {
                    uint* at = state + i;
                    j = Step(state, at, j, from, to, 0);
                    j = Step(state, at, j, from, to, 1);
                    j = Step(state, at, j, from, to, 2);
                    j = Step(state, at, j, from, to, 3);
                    j = Step(state, at, j, from, to, 4);
                    j = Step(state, at, j, from, to, 5);
                    j = Step(state, at, j, from, to, 6);
                    j = Step(state, at, j, from, to, 7);
                }

                if (from < end)
                {
                    j = Step(state, state + i, j, from++, to++, 0);
                    i = (byte)(i + 1);
                }
            }

            (_next, _j) = ((byte)i, (byte)j);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static unsafe nuint Step(uint* state, uint* at, nuint j, byte* from, byte* to, int offset)
    {
        nuint x = at[offset];
        j = (byte)(j + x);
        nuint y = state[j];
        state[j] = (uint)x;
        at[offset] = (uint)y;
        to[offset] = (byte)(from[offset] ^ state[(byte)(x + y)]);
        return j;
    }
}
