using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Spate.Hashing;

/// <summary>SHA-256 as FIPS 180-4 defines it, a message in each lane.</summary>
internal sealed unsafe class Sha256Kernel<T, TOps>(int minimumLanes) : LaneKernel(
    sizeof(T) / sizeof(uint),
    minimumLanes,
    [0x6A09E667, 0xBB67AE85, 0x3C6EF372, 0xA54FF53A, 0x510E527F, 0x9B05688C, 0x1F83D9AB, 0x5BE0CD19])
    where T : unmanaged
    where TOps : struct, ILaneOps<T>
{
    private readonly uint[] _roundConstants =
    [
        0x428A2F98, 0x71374491, 0xB5C0FBCF, 0xE9B5DBA5, 0x3956C25B, 0x59F111F1, 0x923F82A4, 0xAB1C5ED5,
        0xD807AA98, 0x12835B01, 0x243185BE, 0x550C7DC3, 0x72BE5D74, 0x80DEB1FE, 0x9BDC06A7, 0xC19BF174,
        0xE49B69C1, 0xEFBE4786, 0x0FC19DC6, 0x240CA1CC, 0x2DE92C6F, 0x4A7484AA, 0x5CB0A9DC, 0x76F988DA,
        0x983E5152, 0xA831C66D, 0xB00327C8, 0xBF597FC7, 0xC6E00BF3, 0xD5A79147, 0x06CA6351, 0x14292967,
        0x27B70A85, 0x2E1B2138, 0x4D2C6DFC, 0x53380D13, 0x650A7354, 0x766A0ABB, 0x81C2C92E, 0x92722C85,
        0xA2BFE8A1, 0xA81A664B, 0xC24B8B70, 0xC76C51A3, 0xD192E819, 0xD6990624, 0xF40E3585, 0x106AA070,
        0x19A4C116, 0x1E376C08, 0x2748774C, 0x34B0BCB5, 0x391C0CB3, 0x4ED8AA4A, 0x5B9CCA4F, 0x682E6FF3,
        0x748F82EE, 0x78A5636F, 0x84C87814, 0x8CC70208, 0x90BEFFFA, 0xA4506CEB, 0xBEF9A3F7, 0xC67178F2,
    ];

    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Compress(uint* state, byte** messages, int blocks)
    {
        byte* scratch = stackalloc byte[(64 + 1) * 64];
        T* schedule = (T*)AlignToCacheLine(scratch);
        T* hash = (T*)state;
        for (nint offset = 0; offset < (nint)blocks * BlockSize; offset += BlockSize)
        {
            TOps.LoadBlock(messages, offset, schedule);
            T a = hash[0], b = hash[1], c = hash[2], d = hash[3], e = hash[4], f = hash[5], g = hash[6], h = hash[7];
            T x = schedule[14], y = schedule[15];
            ref uint k = ref MemoryMarshal.GetArrayDataReference(_roundConstants);
            for (T* w = schedule; w < schedule + 64; w += 4, k = ref Unsafe.Add(ref k, 4))
            {
                Round(a, b, c, ref d, e, f, g, ref h, k, w[0]);
                Round(h, a, b, ref c, d, e, f, ref g, Unsafe.Add(ref k, 1), w[1]);
                Round(g, h, a, ref b, c, d, e, ref f, Unsafe.Add(ref k, 2), w[2]);
                Round(f, g, h, ref a, b, c, d, ref e, Unsafe.Add(ref k, 3), w[3]);
                (a, b, c, d, e, f, g, h) = (e, f, g, h, a, b, c, d);

                // The rounds wait on each other, so the schedule is extended 16 words ahead of them, in their idle cycles.
                if (w < schedule + 48)
                {
                    x = Extend(w + 16, x);
                    y = Extend(w + 17, y);
                    x = Extend(w + 18, x);
                    y = Extend(w + 19, y);
                }
            }

            hash[0] = TOps.Add(hash[0], a);
            hash[1] = TOps.Add(hash[1], b);
            hash[2] = TOps.Add(hash[2], c);
            hash[3] = TOps.Add(hash[3], d);
            hash[4] = TOps.Add(hash[4], e);
            hash[5] = TOps.Add(hash[5], f);
            hash[6] = TOps.Add(hash[6], g);
            hash[7] = TOps.Add(hash[7], h);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Round(T a, T b, T c, ref T d, T e, T f, T g, ref T h, uint k, T w)
    {
        T sum1 = TOps.Parity(TOps.RotateRight(e, 6), TOps.RotateRight(e, 11), TOps.RotateRight(e, 25));
        T sum0 = TOps.Parity(TOps.RotateRight(a, 2), TOps.RotateRight(a, 13), TOps.RotateRight(a, 22));
        T mixed = TOps.Add(TOps.Add(TOps.Add(h, TOps.Add(TOps.Broadcast(k), w)), TOps.Choose(e, f, g)), sum1);
        d = TOps.Add(d, mixed);
        h = TOps.Add(mixed, TOps.Add(sum0, TOps.Majority(a, b, c)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Extend(T* w, T twoBack)
    {
        T fifteenBack = w[-15];
        T sigma0 = TOps.Parity(TOps.RotateRight(fifteenBack, 7), TOps.RotateRight(fifteenBack, 18), TOps.ShiftRight(fifteenBack, 3));
        T sigma1 = TOps.Parity(TOps.RotateRight(twoBack, 17), TOps.RotateRight(twoBack, 19), TOps.ShiftRight(twoBack, 10));
        return *w = TOps.Add(TOps.Add(TOps.Add(sigma0, w[-16]), w[-7]), sigma1);
    }
}
