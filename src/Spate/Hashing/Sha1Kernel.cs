using System.Runtime.CompilerServices;

namespace Spate.Hashing;

/// <summary>SHA-1 as FIPS 180-4 defines it, a message in each lane.</summary>
internal sealed unsafe class Sha1Kernel<T, TOps>(int minimumLanes)
    : LaneKernel(sizeof(T) / sizeof(uint), minimumLanes, [0x67452301, 0xEFCDAB89, 0x98BADCFE, 0x10325476, 0xC3D2E1F0])
    where T : unmanaged
    where TOps : struct, ILaneOps<T>
{
    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Compress(uint* state, byte** messages, int blocks)
    {
        byte* scratch = stackalloc byte[(80 + 1) * 64];
        T* schedule = (T*)AlignToCacheLine(scratch);
        T* hash = (T*)state;
        for (nint offset = 0; offset < (nint)blocks * BlockSize; offset += BlockSize)
        {
            TOps.LoadBlock(messages, offset, schedule);
            T a = hash[0], b = hash[1], c = hash[2], d = hash[3], e = hash[4];

            // The rounds wait on each other, so the schedule is extended 16 to 20 words ahead of them, in their idle cycles.
            // Its three newest words stay in registers, because the next ones need them sooner than memory gives them back.
            T x = schedule[13], y = schedule[14], z = schedule[15];
            for (T* next = schedule + 16; next < schedule + 20; next++)
            {
                (x, y, z) = (y, z, Extend(next, x));
            }

            T* w = schedule;
            for (T k = TOps.Broadcast(0x5A827999); w < schedule + 20; w += 5)
            {
                Round(a, ref b, ref e, TOps.Choose(b, c, d), k, w[0]);
                Round(e, ref a, ref d, TOps.Choose(a, b, c), k, w[1]);
                Round(d, ref e, ref c, TOps.Choose(e, a, b), k, w[2]);
                Round(c, ref d, ref b, TOps.Choose(d, e, a), k, w[3]);
                Round(b, ref c, ref a, TOps.Choose(c, d, e), k, w[4]);
                ExtendFive(w + 20, ref x, ref y, ref z);
            }

            for (T k = TOps.Broadcast(0x6ED9EBA1); w < schedule + 40; w += 5)
            {
                ParityRounds(ref a, ref b, ref c, ref d, ref e, k, w);
                ExtendFive(w + 20, ref x, ref y, ref z);
            }

            for (T k = TOps.Broadcast(0x8F1BBCDC); w < schedule + 60; w += 5)
            {
                Round(a, ref b, ref e, TOps.Majority(b, c, d), k, w[0]);
                Round(e, ref a, ref d, TOps.Majority(a, b, c), k, w[1]);
                Round(d, ref e, ref c, TOps.Majority(e, a, b), k, w[2]);
                Round(c, ref d, ref b, TOps.Majority(d, e, a), k, w[3]);
                Round(b, ref c, ref a, TOps.Majority(c, d, e), k, w[4]);
                ExtendFive(w + 20, ref x, ref y, ref z);
            }

            for (T k = TOps.Broadcast(0xCA62C1D6); w < schedule + 80; w += 5)
            {
                ParityRounds(ref a, ref b, ref c, ref d, ref e, k, w);
            }

            hash[0] = TOps.Add(hash[0], a);
            hash[1] = TOps.Add(hash[1], b);
            hash[2] = TOps.Add(hash[2], c);
            hash[3] = TOps.Add(hash[3], d);
            hash[4] = TOps.Add(hash[4], e);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Round(T a, ref T b, ref T e, T f, T k, T w)
    {
        e = TOps.Add(TOps.Add(TOps.Add(e, TOps.Add(k, w)), f), TOps.RotateLeft(a, 5));
        b = TOps.RotateLeft(b, 30);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void ParityRounds(ref T a, ref T b, ref T c, ref T d, ref T e, T k, T* w)
    {
        Round(a, ref b, ref e, TOps.Parity(b, c, d), k, w[0]);
        Round(e, ref a, ref d, TOps.Parity(a, b, c), k, w[1]);
        Round(d, ref e, ref c, TOps.Parity(e, a, b), k, w[2]);
        Round(c, ref d, ref b, TOps.Parity(d, e, a), k, w[3]);
        Round(b, ref c, ref a, TOps.Parity(c, d, e), k, w[4]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void ExtendFive(T* w, ref T x, ref T y, ref T z)
    {
        T first = Extend(w, x), second = Extend(w + 1, y);
        x = Extend(w + 2, z);
        y = Extend(w + 3, first);
        z = Extend(w + 4, second);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Extend(T* w, T threeBack) => *w = TOps.RotateLeft(TOps.Xor(TOps.Parity(w[-16], w[-14], w[-8]), threeBack), 1);
}
