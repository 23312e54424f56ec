using System.IO.Pipelines;
using CsCheck;

namespace Spate.Bencode.Tests;

public class BencodeStreamReaderTests
{
    [Fact]
    public void Values_come_out_whole_however_the_bytes_arrive() => Gen.Select(Wild.Array[0, 20], Gen.Int[1, 5000]).Sample((values, size) =>
    {
        var reader = new BencodeStreamReader(new Trickle(Bytes(string.Concat(values)), size));
        Assert.All(values, value => Assert.Equal(value, Text(reader.ReadValue().Span)));
        Assert.True(reader.ReadValue().IsEmpty);
    });

    [Fact]
    public async Task It_does_not_wait_for_more_than_the_value_and_keeps_the_remainder()
    {
        var pipe = new Pipe();
        var reader = new BencodeStreamReader(pipe.Reader.AsStream());
        await pipe.Writer.WriteAsync(Bytes("d1:ai"), Wait.Token);
        ValueTask<ReadOnlyMemory<byte>> reading = reader.ReadValueAsync(Wait.Token);
        Assert.False(reading.IsCompleted);

        await pipe.Writer.WriteAsync(Bytes("1eepayload"), Wait.Token);
        Assert.Equal("d1:ai1ee", Text((await reading).Span));
        Assert.Equal("payload", Text(reader.Remainder.Span));
    }

    [Fact]
    [Limit]
    public void A_value_as_long_as_the_limit_is_read_and_a_longer_one_is_refused_by_its_claim()
    {
        string value = "99994:" + new string('x', 99_994);
        var reader = new BencodeStreamReader(new MemoryStream(Bytes(value + value + "99995:")), new() { MaxLength = value.Length });
        Assert.Equal((value, value), (Text(reader.ReadValue().Span), Text(reader.ReadValue().Span)));
        Assert.Contains("limit of 100000 bytes", Assert.Throws<BencodeException>(() => reader.ReadValue()).Message);
    }

    [Theory]
    [Limit]
    [InlineData("le")]
    [InlineData("9:012345678")]
    public void A_value_without_end_is_refused_at_the_default_limit(string item)
    {
        using var folder = new TempFolder();
        using FileStream file = File.OpenRead(Bulk.Filling(33 * Bulk.MiB, "l", item).SaveIn(folder));
        LimitAttribute.RestartClock();
        Assert.Contains("limit of 33554432", Assert.Throws<BencodeException>(() => new BencodeStreamReader(file).ReadValue()).Message);
    }

    [Fact]
    public void A_stream_that_ends_inside_a_value_says_where_and_costs_only_what_arrived()
    {
        var reader = new BencodeStreamReader(new MemoryStream(Bytes("i1ed1:a30000000:x")));
        reader.ReadValue();
        long before = GC.GetAllocatedBytesForCurrentThread();
        var error = Assert.Throws<BencodeException>(() => reader.ReadValue());
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 1 << 20);
        Assert.Equal((7, "$.a"), (error.Offset, error.Path));
    }

    private sealed class Trickle(byte[] data, int size) : MemoryStream(data)
    {
        public override int Read(Span<byte> buffer) => base.Read(buffer[..Math.Min(size, buffer.Length)]);
    }
}
