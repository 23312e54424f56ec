using System.Buffers;
using System.IO.Pipelines;
using CsCheck;

namespace Spate.Bencode.Tests;

public class BencodeWriterTests
{
    [Fact]
    public void Copying_every_token_gives_the_same_bytes_in_a_span_and_in_small_buffers() => Canonical.Sample(data =>
    {
        var exact = new byte[data.Length];
        var writer = new BencodeWriter(exact);
        Copy(data, ref writer);
        Assert.Equal((data, data.Length), (Text(exact), writer.BytesWritten));

        var pipe = new Pipe(new PipeOptions(minimumSegmentSize: 16));
        writer = new BencodeWriter(pipe.Writer);
        Copy(data, ref writer);
        pipe.Writer.Complete();
        Assert.True(pipe.Reader.TryRead(out ReadResult result));
        Assert.Equal(data, Text(result.Buffer.ToArray()));
    }, iter: 500);

    [Theory]
    [InlineData("d b 1 a", "\"a\" follows \"b\"")]
    [InlineData("d a 1 a", "\"a\" follows \"a\"")]
    [InlineData("d b d a 1 } a", "\"a\" follows \"b\"")]
    [InlineData("d 1", "needs a key")]
    [InlineData("d a b", "where a value belongs")]
    [InlineData("l a", "where a value belongs")]
    [InlineData("d a }", "has no value")]
    [InlineData("d ]", "no list to end")]
    [InlineData("}", "no dictionary to end")]
    [InlineData("1 1", "already complete")]
    public void A_call_out_of_place_is_refused(string calls, string cause) =>
        Assert.Contains(cause, Assert.Throws<InvalidOperationException>(() => Play(calls, default)).Message);

    [Fact]
    public void Checks_can_be_turned_off()
    {
        Assert.Equal("d1:bi1e1:ai1ee", Play("d b 1 a 1 }", new() { SkipValidation = true }));
        Assert.Equal("i1ele", Play("1 l ]", new() { AllowMultipleValues = true }));
    }

    [Fact]
    public void A_span_that_is_too_small_says_so() => Assert.Contains(
        "4 bytes is too small", Assert.Throws<InvalidOperationException>(() => new BencodeWriter(new byte[4]).WriteString("abc")).Message);

    [Theory]
    [InlineData("")]
    [InlineData("l")]
    [InlineData("i1ei2e")]
    public void A_raw_value_must_be_exactly_one_value(string raw) =>
        Assert.Throws<BencodeException>(() => new BencodeWriter(new byte[16]).WriteRawValue(Bytes(raw)));

    [Theory]
    [InlineData(1)]
    [InlineData(200)]
    public void Text_is_measured_in_UTF8_bytes(int length)
    {
        var output = new ArrayBufferWriter<byte>();
        new BencodeWriter(output).WriteString(new string('é', length));
        Assert.Equal($"{2 * length}:{string.Concat(Enumerable.Repeat("\u00c3\u00a9", length))}", Text(output.WrittenSpan));
    }

    private static string Play(string calls, BencodeWriterOptions options)
    {
        var output = new ArrayBufferWriter<byte>();
        var writer = new BencodeWriter(output, options);
        foreach (string call in calls.Split(' '))
        {
            BencodeTokenType type = call switch
            {
                "d" => BencodeTokenType.StartDictionary,
                "}" => BencodeTokenType.EndDictionary,
                "l" => BencodeTokenType.StartList,
                "]" => BencodeTokenType.EndList,
                "1" => BencodeTokenType.Integer,
                _ => BencodeTokenType.Key,
            };
            Write(ref writer, type, Bytes(call));
        }

        return Text(output.WrittenSpan);
    }

    private static void Copy(string data, ref BencodeWriter writer)
    {
        var reader = new BencodeReader(Bytes(data), new() { Strict = true });
        while (reader.Read())
        {
            Write(ref writer, reader.TokenType, reader.ValueSpan);
        }
    }

    private static void Write(ref BencodeWriter writer, BencodeTokenType type, scoped ReadOnlySpan<byte> content)
    {
        switch (type)
        {
            case BencodeTokenType.StartDictionary:
                writer.WriteStartDictionary();
                break;
            case BencodeTokenType.EndDictionary:
                writer.WriteEndDictionary();
                break;
            case BencodeTokenType.StartList:
                writer.WriteStartList();
                break;
            case BencodeTokenType.EndList:
                writer.WriteEndList();
                break;
            case BencodeTokenType.Key:
                writer.WriteKey(content);
                break;
            case BencodeTokenType.String:
                writer.WriteString(content);
                break;
            case BencodeTokenType.Integer when long.TryParse(content, out long number):
                writer.WriteInteger(number);
                break;
            default:
                writer.WriteBigInteger(System.Numerics.BigInteger.Parse(Text(content), provider: null));
                break;
        }
    }
}
