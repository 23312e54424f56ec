using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Words = System.Runtime.Intrinsics.Vector256<uint>;

namespace Spate.Hashing;

/// <summary>Eight lanes.</summary>
internal readonly unsafe struct Avx2Ops : ILaneOps<Words>
{
    public static bool IsSupported => Avx2.IsSupported;

    public static Words Broadcast(uint value) => Vector256.Create(value);

    public static Words Add(Words x, Words y) => x + y;

    public static Words Xor(Words x, Words y) => x ^ y;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Words Parity(Words x, Words y, Words z) => x ^ (y ^ z);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Words Choose(Words x, Words y, Words z) => (x & (y ^ z)) ^ z;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Words Majority(Words x, Words y, Words z) => (x & (y | z)) | (y & z);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Words RotateLeft(Words x, byte count) => (x << count) | (x >>> (32 - count));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Words RotateRight(Words x, byte count) => (x >>> count) | (x << (32 - count));

    public static Words ShiftRight(Words x, byte count) => x >>> count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void LoadBlock(byte** messages, nint offset, Words* words)
    {
        // Four words at a time. Messages i and i + 4 share a register, which leaves a 4 x 4 transpose inside each half.
        for (Words* end = words + 16; words < end; words += 4, offset += 16)
        {
            Words a = LoadPair(messages, offset), b = LoadPair(messages + 1, offset);
            Words c = LoadPair(messages + 2, offset), d = LoadPair(messages + 3, offset);
            Vector256<ulong> abLow = Avx2.UnpackLow(a, b).AsUInt64(), abHigh = Avx2.UnpackHigh(a, b).AsUInt64();
            Vector256<ulong> cdLow = Avx2.UnpackLow(c, d).AsUInt64(), cdHigh = Avx2.UnpackHigh(c, d).AsUInt64();
            words[0] = Avx2.UnpackLow(abLow, cdLow).AsUInt32();
            words[1] = Avx2.UnpackHigh(abLow, cdLow).AsUInt32();
            words[2] = Avx2.UnpackLow(abHigh, cdHigh).AsUInt32();
            words[3] = Avx2.UnpackHigh(abHigh, cdHigh).AsUInt32();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Words LoadPair(byte** messages, nint offset)
    {
        const ulong Low = 0x0405060700010203, High = 0x0C0D0E0F08090A0B;
        Vector256<byte> pair = Vector256.Create(Sse2.LoadVector128(messages[0] + offset), Sse2.LoadVector128(messages[4] + offset));
        return Avx2.Shuffle(pair, Vector256.Create(Low, High, Low, High).AsByte()).AsUInt32();
    }
}
