using System.Runtime.Intrinsics;
using System.Security.Cryptography;
using CsCheck;
using Spate.Hashing;

namespace Spate.Tests.Hashing;

public class MultiHashTests
{
    // Lengths around the block size and its padding boundary, and some that span many blocks.
    private static readonly Gen<int> Lengths = Gen.OneOf(Gen.Int[0, 200], Gen.Int[1, 8].Select(n => n * 64), Gen.Int[200, 1500]);

    /// <summary>Every kernel that this processor can run, whether or not it is the one chosen here.</summary>
    public static TheoryData<string> Paths =>
    [
        .. from algorithm in new[] { "SHA1", "SHA256" }
           from path in new[] { "chosen", "platform", "avx2", "avx512" }
           where path switch { "avx2" => Avx2Ops.IsSupported, "avx512" => Avx512Ops.IsSupported, _ => true }
           select $"{algorithm} {path}",
    ];

    [Theory]
    [MemberData(nameof(Paths))]
    public void Separate_messages_of_mixed_lengths_hash_as_the_platform_does(string path)
    {
        MultiHash hash = Create(path);
        Gen.Select(Lengths, Gen.Int[0, 5].Array[0, 40], Gen.Int).Sample((length, shapes, seed) =>
        {
            ReadOnlyMemory<byte>[] messages =
                [.. shapes.Select((shape, i) => TestData.Bytes(shape + (shape == 0 ? length / 2 : length), seed ^ i).AsMemory(shape))];
            byte[] digests = new byte[messages.Length * hash.Size];

            hash.Hash(messages, digests);

            Assert.Equal(Expected(hash, messages.Select(message => message.ToArray())), digests);
        }, iter: 60, threads: 1);
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void A_buffer_cut_into_messages_hashes_as_the_platform_does(string path)
    {
        MultiHash hash = Create(path);
        Gen.Select(Lengths.Where(length => length > 0), Gen.Int[0, 35], Gen.Int[0, 70], Gen.Int).Sample((length, count, rest, seed) =>
        {
            byte[] data = TestData.Bytes((length * count) + rest, seed);
            byte[] expected = Expected(hash, data.Chunk(length));
            byte[] digests = new byte[expected.Length];

            hash.HashEach(data, length, digests);

            Assert.Equal(expected, digests);
        }, iter: 60, threads: 1);
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void Messages_fed_in_chunks_hash_as_the_platform_does(string path)
    {
        MultiHash hash = Create(path);
        using var incremental = new IncrementalMultiHash(hash);
        Gen.Select(Lengths, Gen.Int[1, hash.Lanes], Gen.Int[1, 5], Gen.Int).Sample((length, count, blocks, seed) =>
        {
            int stride = length + 3, chunk = blocks * 64, offset = 0;
            byte[] data = TestData.Bytes(stride * count, seed);
            byte[] digests = new byte[count * hash.Size];

            incremental.Start(count, length);
            for (; offset + chunk <= length; offset += chunk)
            {
                incremental.Append(data.AsSpan(offset), stride, chunk);
            }

            incremental.Finish(data.AsSpan(offset), stride, length - offset, digests);

            Assert.Equal(Expected(hash, data.Chunk(stride).Select(message => message[..length])), digests);
        }, iter: 60, threads: 1);
    }

    [Fact]
    public void Chunks_that_run_past_their_buffer_are_refused()
    {
        using var incremental = new IncrementalMultiHash(MultiHash.Sha1);
        incremental.Start(MultiHash.Sha1.Lanes, 1024);

        Assert.Throws<ArgumentOutOfRangeException>(() => incremental.Append(new byte[(MultiHash.Sha1.Lanes * 64) - 1], 64, 64));
    }

    [Fact]
    public void A_tree_hash_equals_the_root_of_the_whole_zero_padded_tree()
    {
        Gen.Int[0, 7].SelectMany(height => Gen.Int[1, 1 << height].Select(count => (count, 1 << height))).Sample((count, width) =>
        {
            byte[] leaves = TestData.Bytes(count * 32, count);
            byte[] level = [.. leaves, .. new byte[(width - count) * 32]];
            while (level.Length > 32)
            {
                level = [.. level.Chunk(64).SelectMany(SHA256.HashData)];
            }

            byte[] root = new byte[32];
            TreeHash.Root([.. leaves, .. TestData.Bytes(32)], count, width, root);

            Assert.Equal(level, root);
        }, threads: 1);
    }

    private static byte[] Expected(MultiHash hash, IEnumerable<byte[]> messages) =>
        [.. messages.SelectMany(message => CryptographicOperations.HashData(hash.Name, message))];

    private static MultiHash Create(string path)
    {
        MultiHash chosen = path.StartsWith("SHA1", StringComparison.Ordinal) ? MultiHash.Sha1 : MultiHash.Sha256;
        LaneKernel kernel = path switch
        {
            "SHA1 avx2" => new Sha1Kernel<Vector256<uint>, Avx2Ops>(1),
            "SHA1 avx512" => new Sha1Kernel<Vector512<uint>, Avx512Ops>(1),
            "SHA256 avx2" => new Sha256Kernel<Vector256<uint>, Avx2Ops>(1),
            "SHA256 avx512" => new Sha256Kernel<Vector512<uint>, Avx512Ops>(1),
            _ => null,
        };
        return path.EndsWith("chosen", StringComparison.Ordinal) ? chosen : new MultiHash(chosen.Name, chosen.Size, kernel);
    }
}
