using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using System.Security.Cryptography;

namespace Spate.Hashing;

/// <summary>
/// A hash function over many messages at once. Messages of one length share the lanes of a vector kernel; the platform takes
/// those that have too little company, and all of them where there is no kernel. Nothing is allocated.
/// </summary>
internal sealed unsafe class MultiHash(HashAlgorithmName name, int size, LaneKernel? kernel)
{
    // Setting up one of the platform's hashes costs as much as a kernel spends on a few blocks in all its lanes.
    private const int ShortMessage = 2 * LaneKernel.BlockSize;

    public static MultiHash Sha1 { get; } = new(HashAlgorithmName.SHA1, SHA1.HashSizeInBytes, BestSha1Kernel());

    public static MultiHash Sha256 { get; } = new(HashAlgorithmName.SHA256, SHA256.HashSizeInBytes, BestSha256Kernel());

    public HashAlgorithmName Name { get; } = name;

    /// <summary>The length of a digest.</summary>
    public int Size { get; } = size;

    /// <summary>How many messages of one length are hashed at the price of one.</summary>
    public int Lanes => kernel?.Lanes ?? 1;

    private static bool HasShaExtensions => (X86Base.CpuId(7, 0).Ebx & (1 << 29)) != 0;

    /// <summary>The kernel, if it beats the platform on so many messages of this length.</summary>
    public LaneKernel? KernelFor(int count, long length) => count >= kernel?.MinimumLanes || length <= ShortMessage ? kernel : null;

    /// <summary>Writes the digests in the messages' order. The longest messages are the ones that share lanes.</summary>
    public void Hash(ReadOnlySpan<ReadOnlyMemory<byte>> messages, Span<byte> digests)
    {
        int longest = 0;
        foreach (ReadOnlyMemory<byte> message in messages)
        {
            longest = Math.Max(longest, message.Length);
        }

        Span<int> group = stackalloc int[LaneKernel.MaxLanes];
        int count = 0;
        for (int i = 0; i < messages.Length; i++)
        {
            if (messages[i].Length < longest)
            {
                HashOne(messages[i].Span, digests[(i * Size)..]);
                continue;
            }

            group[count++] = i;
            if (count == Lanes)
            {
                HashGroup(messages, group[..count], longest, digests);
                count = 0;
            }
        }

        if (count > 0)
        {
            HashGroup(messages, group[..count], longest, digests);
        }
    }

    /// <summary>
    /// Hashes each <paramref name="length"/> bytes of <paramref name="data"/>, and what is left over as a shorter last message.
    /// The digests may overwrite the start of the data, if they are no longer than the messages.
    /// </summary>
    public void HashEach(ReadOnlySpan<byte> data, int length, Span<byte> digests)
    {
        byte** lanes = stackalloc byte*[LaneKernel.MaxLanes];
        while (!data.IsEmpty)
        {
            int count = Math.Min(Lanes, data.Length / length);
            if (count > 0 && KernelFor(count, length) is { } wide)
            {
                fixed (byte* first = data)
                {
                    for (int lane = 0; lane < count; lane++)
                    {
                        lanes[lane] = first + (lane * length);
                    }

                    new LaneState(wide, count).Finish(lanes, length, digests);
                }
            }
            else
            {
                count = 1;
                HashOne(data[..Math.Min(length, data.Length)], digests);
            }

            data = data[Math.Min(count * length, data.Length)..];
            digests = digests[(count * Size)..];
        }
    }

    private static LaneKernel? BestSha1Kernel() =>
        Avx512Ops.IsSupported ? new Sha1Kernel<Vector512<uint>, Avx512Ops>(HasShaExtensions ? 4 : 3)
        : Avx2Ops.IsSupported ? new Sha1Kernel<Vector256<uint>, Avx2Ops>(HasShaExtensions ? 6 : 3)
        : null;

    // SHA-256 is mostly rotations, which cost AVX2 three instructions each: eight lanes only draw level with the SHA extensions.
    private static LaneKernel? BestSha256Kernel() =>
        Avx512Ops.IsSupported ? new Sha256Kernel<Vector512<uint>, Avx512Ops>(HasShaExtensions ? 6 : 3)
        : Avx2Ops.IsSupported && !HasShaExtensions ? new Sha256Kernel<Vector256<uint>, Avx2Ops>(4)
        : null;

    private void HashOne(ReadOnlySpan<byte> message, Span<byte> digest) => CryptographicOperations.HashData(Name, message, digest);

    private void HashGroup(ReadOnlySpan<ReadOnlyMemory<byte>> messages, ReadOnlySpan<int> group, int length, Span<byte> digests)
    {
        if (KernelFor(group.Length, length) is not { } wide)
        {
            foreach (int i in group)
            {
                HashOne(messages[i].Span, digests[(i * Size)..]);
            }

            return;
        }

        byte** lanes = stackalloc byte*[LaneKernel.MaxLanes];
        Span<byte> found = stackalloc byte[LaneKernel.MaxLanes * SHA256.HashSizeInBytes];
        Pins pins = default;
        try
        {
            for (int lane = 0; lane < group.Length; lane++)
            {
                pins[lane] = messages[group[lane]].Pin();
                lanes[lane] = (byte*)pins[lane].Pointer;
            }

            new LaneState(wide, group.Length).Finish(lanes, length, found);
        }
        finally
        {
            for (int lane = 0; lane < group.Length; lane++)
            {
                pins[lane].Dispose();
            }
        }

        for (int lane = 0; lane < group.Length; lane++)
        {
            found.Slice(lane * Size, Size).CopyTo(digests[(group[lane] * Size)..]);
        }
    }

    [InlineArray(LaneKernel.MaxLanes)]
    private struct Pins
    {
        private MemoryHandle _first;
    }
}
