using System.Numerics;
using CsCheck;

namespace Spate.Bencode.Tests;

public class BencodeReaderTests
{
    private static readonly BencodeReaderOptions Strict = new() { Strict = true };

    [Fact]
    public void Tokens_come_with_their_offset_and_depth() => Assert.Equal(
        ["0 0 StartDictionary", "1 1 Key a", "4 1 StartList", "5 2 Integer -7", "9 2 String xy", "13 1 EndList", "14 0 EndDictionary"],
        Tokens.OfSpan("d1:ali-7e2:xyee"));

    [Theory]
    [InlineData("", 0, "$", "ends before")]
    [InlineData("<html>", 0, "$", "Expected a bencode value")]
    [InlineData("e", 0, "$", "Expected a bencode value")]
    [InlineData("ie", 0, "$", "must be digits")]
    [InlineData("i-e", 0, "$", "must be digits")]
    [InlineData("i+1e", 0, "$", "must be digits")]
    [InlineData("li1ei1.5ee", 4, "$[1]", "must be digits")]
    [InlineData("3-abc", 0, "$", "followed by ':'")]
    [InlineData("99999999999999999999:a", 0, "$", "longer than the limit")]
    [InlineData("d1:ae", 4, "$.a", "Expected a bencode value")]
    [InlineData("d1:ad1:bi1ei2e", 11, "$.a", "Expected a dictionary key")]
    [InlineData("d4:infod5:filesld6:lengthi1eed6:lengthix", 38, "$.info.files[1].length", "must be digits")]
    [InlineData("d3:a b5:abc", 6, "$[\"a b\"]", "ends in the middle")]
    [InlineData("d2:\x1b\xffx", 5, "$[\"\\x1b\\xff\"]", "Expected a bencode value")]
    public void An_error_gives_its_cause_offset_and_path(string data, long offset, string path, string cause)
    {
        foreach (Action read in new Action[] { () => ReadAll(Bytes(data), default), () => BencodeDocument.Parse(Bytes(data)) })
        {
            var error = Assert.Throws<BencodeException>(read);
            Assert.Equal((offset, path), (error.Offset, error.Path));
            Assert.Contains(cause, error.Message);
        }
    }

    [Theory]
    [InlineData("i03e", "leading zeros")]
    [InlineData("i-0e", "-0")]
    [InlineData("i-03e", "leading zeros")]
    [InlineData("01:a", "leading zeros")]
    [InlineData("d01:a0:e", "leading zeros")]
    [InlineData("d1:b0:1:a0:e", "out of order")]
    [InlineData("d1:bd1:a0:e1:a0:e", "out of order")]
    [InlineData("d1:\xff" + "0:1:a0:e", "out of order")]
    [InlineData("d1:a0:1:a0:e", "repeated")]
    [InlineData("le\n", "after the end")]
    public void Only_strict_mode_refuses_what_is_not_canonical(string data, string cause)
    {
        Assert.True(ReadAll(Bytes(data), default) > 0);
        Assert.Contains(cause, Assert.Throws<BencodeException>(() => ReadAll(Bytes(data), Strict)).Message);
        Assert.Contains(cause, Assert.Throws<BencodeException>(() => BencodeDocument.Parse(Bytes(data), Strict)).Message);
    }

    [Fact]
    [Limit]
    public void Each_limit_admits_its_own_size_and_names_itself_beyond()
    {
        Check(new() { MaxDepth = 2 }, "llee", "llleee", "limit of 2");
        Check(default, new string('l', 100) + new string('e', 100), new string('l', 100_000), "limit of 100");
        Check(new() { MaxStringLength = 3 }, "3:abc", "4:", "limit of 3 bytes");
        Check(new() { MaxTokens = 3 }, "d1:a0:e", "l0:0:0:e", "limit of 3 keys");
        Check(new() { MaxLength = 5 }, "l1:ae", "l2:abe", "limit of 5 bytes");
        Check(default, $"i{new string('9', 1024)}e", $"i{new string('9', 1025)}e", "1024 digits");

        static void Check(BencodeReaderOptions options, string fits, string exceeds, string message)
        {
            Assert.Equal(fits.Length, ReadAll(Bytes(fits), options));
            Assert.Contains(message, Assert.Throws<BencodeException>(() => ReadAll(Bytes(exceeds), options)).Message);
        }
    }

    [Fact]
    public void It_reads_one_value_and_leaves_the_remainder_or_reads_several()
    {
        Assert.Equal(3, ReadAll("i1ei2e0:"u8, default));
        Assert.Equal(8, ReadAll("i1ei2e0:"u8, new() { AllowMultipleValues = true, Strict = true, MaxLength = 3 }));
    }

    [Theory]
    [InlineData("9223372036854775807", true)]
    [InlineData("-9223372036854775808", true)]
    [InlineData("0000000000000000000000007", true)]
    [InlineData("9223372036854775808", false)]
    [InlineData("-123456789012345678901234567890", false)]
    public void Integers_beyond_64_bits_stay_readable(string digits, bool fits)
    {
        var reader = new BencodeReader(Bytes($"i{digits}e"));
        reader.Read();
        BigInteger expected = BigInteger.Parse(digits, provider: null);
        Assert.Equal(expected, reader.GetBigInteger());
        Assert.Equal((fits, fits ? expected : 0), (reader.TryGetInt64(out long value), value));
    }

    [Fact]
    public void Spans_sequences_and_blocks_give_the_same_tokens_and_errors() =>
        Gen.Select(Gen.OneOf(Canonical, Wild, Damaged(Wild)), Gen.Int[1, 40], Gen.Bool, Gen.Bool).Sample((data, size, strict, several) =>
        {
            var options = new BencodeReaderOptions { Strict = strict, AllowMultipleValues = several };
            List<string> expected = Tokens.OfSpan(data + data, options);
            Assert.Equal(expected, Tokens.OfSequence(data + data, size, options));
            Assert.Equal(expected, Tokens.OfBlocks(data + data, size, asSequences: false, options));
            Assert.Equal(expected, Tokens.OfBlocks(data + data, size, asSequences: true, options));
        }, iter: 600);

    [Fact]
    public void A_raw_value_is_its_original_bytes_even_across_segments() => Gen.Select(Wild, Gen.Int[1, 40]).Sample((value, size) =>
    {
        var reader = new BencodeReader(Tokens.Split($"d1:a{value}1:b0:e", size));
        reader.Read();
        reader.Read();
        Assert.Equal(value, Text(reader.ReadRawValue()));
        Assert.True(reader.Read() && reader.ValueEquals("b"u8));
    }, iter: 300);

    [Fact]
    public void TrySkip_stays_put_until_the_whole_value_has_arrived()
    {
        var reader = new BencodeReader("d1:ali1e"u8, isFinalBlock: false, default);
        reader.Read();
        reader.Read();
        Assert.False(reader.TrySkip());
        Assert.Equal((BencodeTokenType.Key, 4), (reader.TokenType, reader.BytesConsumed));

        reader = new BencodeReader("li1eee"u8, isFinalBlock: false, reader.CurrentState);
        Assert.True(reader.TrySkip());
        Assert.False(reader.CurrentState.IsValueComplete);
        Assert.True(reader.Read() && reader.CurrentState.IsValueComplete);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Reading_allocates_nothing(bool strict)
    {
        byte[] data = Bytes($"d5:filesl{string.Concat(Enumerable.Repeat("d6:lengthi12345e4:pathl1:a1:bee", 100))}ee");
        var options = new BencodeReaderOptions { Strict = strict };
        ReadAll(data, options);
        long before = GC.GetAllocatedBytesForCurrentThread();
        long consumed = ReadAll(data, options);
        Assert.Equal((0, data.Length), (GC.GetAllocatedBytesForCurrentThread() - before, consumed));
    }

    private static long ReadAll(ReadOnlySpan<byte> data, BencodeReaderOptions options)
    {
        var reader = new BencodeReader(data, options);
        while (reader.Read())
        {
            reader.TryGetInt64(out _);
        }

        return reader.BytesConsumed;
    }
}
