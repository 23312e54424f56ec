using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Words = System.Runtime.Intrinsics.Vector512<uint>;

namespace Spate.Hashing;

/// <summary>Sixteen lanes, with rotations and three-way logic in one instruction each.</summary>
internal readonly unsafe struct Avx512Ops : ILaneOps<Words>
{
    private const int PrefetchDistance = 256;

    public static bool IsSupported => Avx512BW.IsSupported;

    public static Words Broadcast(uint value) => Vector512.Create(value);

    public static Words Add(Words x, Words y) => Avx512F.Add(x, y);

    public static Words Xor(Words x, Words y) => Avx512F.Xor(x, y);

    public static Words Parity(Words x, Words y, Words z) => Avx512F.TernaryLogic(x, y, z, 0x96);

    public static Words Choose(Words x, Words y, Words z) => Avx512F.TernaryLogic(x, y, z, 0xCA);

    public static Words Majority(Words x, Words y, Words z) => Avx512F.TernaryLogic(x, y, z, 0xE8);

    public static Words RotateLeft(Words x, [ConstantExpected] byte count) => Avx512F.RotateLeft(x, count);

    public static Words RotateRight(Words x, [ConstantExpected] byte count) => Avx512F.RotateRight(x, count);

    public static Words ShiftRight(Words x, [ConstantExpected] byte count) => Avx512F.ShiftRightLogical(x, count);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void LoadBlock(byte** messages, nint offset, Words* words)
    {
        // A 16 x 16 transpose in two passes: 4 x 4 words inside each 128-bit quarter, then the 4 x 4 quarters.
        for (nint i = 0; i < 16; i += 4)
        {
            Words a = LoadRow(messages[i] + offset), b = LoadRow(messages[i + 1] + offset);
            Words c = LoadRow(messages[i + 2] + offset), d = LoadRow(messages[i + 3] + offset);
            Vector512<ulong> abLow = Avx512F.UnpackLow(a, b).AsUInt64(), abHigh = Avx512F.UnpackHigh(a, b).AsUInt64();
            Vector512<ulong> cdLow = Avx512F.UnpackLow(c, d).AsUInt64(), cdHigh = Avx512F.UnpackHigh(c, d).AsUInt64();
            Words* row = words + i;
            row[0] = Avx512F.UnpackLow(abLow, cdLow).AsUInt32();
            row[1] = Avx512F.UnpackHigh(abLow, cdLow).AsUInt32();
            row[2] = Avx512F.UnpackLow(abHigh, cdHigh).AsUInt32();
            row[3] = Avx512F.UnpackHigh(abHigh, cdHigh).AsUInt32();
        }

        for (Words* column = words; column < words + 4; column++)
        {
            Words a = column[0], b = column[4], c = column[8], d = column[12];
            Words abLow = Avx512F.Shuffle4x128(a, b, 0x44), abHigh = Avx512F.Shuffle4x128(a, b, 0xEE);
            Words cdLow = Avx512F.Shuffle4x128(c, d, 0x44), cdHigh = Avx512F.Shuffle4x128(c, d, 0xEE);
            column[0] = Avx512F.Shuffle4x128(abLow, cdLow, 0x88);
            column[4] = Avx512F.Shuffle4x128(abLow, cdLow, 0xDD);
            column[8] = Avx512F.Shuffle4x128(abHigh, cdHigh, 0x88);
            column[12] = Avx512F.Shuffle4x128(abHigh, cdHigh, 0xDD);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Words LoadRow(byte* block)
    {
        // Sixteen streams are more than the processor follows by itself. A prefetch past the end cannot fault.
        Sse.Prefetch1(block + PrefetchDistance);
        const ulong Low = 0x0405060700010203, High = 0x0C0D0E0F08090A0B;
        Vector512<byte> bigEndian = Vector512.Create(Low, High, Low, High, Low, High, Low, High).AsByte();
        return Avx512BW.Shuffle(Avx512F.LoadVector512(block), bigEndian).AsUInt32();
    }
}
