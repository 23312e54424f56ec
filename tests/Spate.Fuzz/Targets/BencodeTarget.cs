using System.Numerics;
using System.Text;
using Spate.Bencode;
using Spate.Bencode.Nodes;

namespace Spate.Fuzz.Targets;

/// <summary>The reader, whole and bytewise, the document and the nodes must agree. Strict input must be written as read.</summary>
internal sealed class BencodeTarget : FuzzTarget
{
    public override IEnumerable<string> Words => ["le", "de", "0:", "i0e", "i-0e", "i01e", "2147483647", "9223372036854775807", "1:a"];

    public override IEnumerable<byte[]> Seeds() =>
    [
        new BencodeInteger(BigInteger.Pow(-10, 21)).Encode(),
        new BencodeList { long.MinValue, "é", new BencodeList(), Samples.Bytes(12) }.Encode(),
        new BencodeDictionary { [""] = 0, ["a"] = new BencodeDictionary { ["b"] = new BencodeList { 1, "c" } }, ["ab"] = "" }.Encode(),
    ];

    public override bool Run(byte[] input)
    {
        Check(input, new BencodeReaderOptions { Strict = true });
        Check(input, new BencodeReaderOptions { MaxDepth = 3, MaxTokens = 10, MaxStringLength = 5 });
        return Check(input, default);
    }

    private static bool Check(byte[] input, BencodeReaderOptions options)
    {
        string tokens = Tokens(input, options, step: input.Length);
        Assert.Equal(tokens, Tokens(input, options, step: 1));
        bool isValid = BencodeDocument.TryParse(input, out BencodeDocument document, options);
        Assert.Equal(tokens is not null, isValid);
        if (!isValid)
        {
            Assert.Throws<BencodeException>(() => BencodeNode.Parse(input, options));
            return false;
        }

        using (document)
        {
            BencodeNode node = BencodeNode.Parse(input, options);
            Compare(node, document.RootElement);
            byte[] canonical = node.Encode();
            Assert.True(BencodeNode.DeepEquals(node, BencodeNode.Parse(canonical, options with { Strict = true })));
            Assert.True(!options.Strict || canonical.SequenceEqual(input));
            return true;
        }
    }

    /// <summary>Null if the input is refused.</summary>
    private static string Tokens(byte[] input, BencodeReaderOptions options, int step)
    {
        var tokens = new StringBuilder();
        var state = new BencodeReaderState(options);
        try
        {
            for (int start = 0, end = Math.Min(step, input.Length); ; end++)
            {
                var reader = new BencodeReader(input.AsSpan(start..end), isFinalBlock: end == input.Length, state);
                while (reader.Read())
                {
                    tokens.Append((int)reader.TokenType).Append(Convert.ToHexString(reader.ValueSpan)).Append(' ');
                }

                if (reader.IsFinalBlock)
                {
                    return tokens.ToString();
                }

                (start, state) = (start + (int)reader.BytesConsumed, reader.CurrentState);
            }
        }
        catch (BencodeException)
        {
            return null;
        }
    }

    private static void Compare(BencodeNode node, BencodeElement element)
    {
        Assert.Equal(node.ValueKind, element.ValueKind);
        switch (node)
        {
            case BencodeInteger:
                Assert.Equal(node.GetBigInteger(), element.GetBigInteger());
                break;
            case BencodeString:
                Assert.True(element.ValueEquals(node.GetBytes().Span));
                break;
            case BencodeList list:
                Assert.Equal(list.Count, element.GetCount());
                int index = 0;
                foreach (BencodeElement item in element.EnumerateList())
                {
                    Compare(list[index++], item);
                }

                break;
            case BencodeDictionary dictionary:
                foreach ((BencodeString key, BencodeNode value) in dictionary)
                {
                    Compare(value, element[key.Bytes.Span]);
                }

                break;
        }
    }
}
