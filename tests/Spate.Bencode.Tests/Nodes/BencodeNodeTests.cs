using CsCheck;
using Spate.Bencode.Nodes;

namespace Spate.Bencode.Tests.Nodes;

public class BencodeNodeTests
{
    [Fact]
    public void Canonical_data_makes_the_round_trip() =>
        Canonical.Sample(data => Assert.Equal(data, Text(BencodeNode.Parse(Bytes(data)).Encode())), iter: 500);

    [Fact]
    public void Strict_mode_accepts_exactly_what_a_tree_writes_back_unchanged() => Gen.OneOf(Wild, Damaged(Canonical)).Sample(data =>
    {
        using var document = new BencodeDocument();
        var strict = new BencodeReaderOptions { Strict = true };
        byte[] written = document.TryLoad(Bytes(data)) ? BencodeNode.Parse(Bytes(data)).Encode() : null;
        Assert.Equal(written is not null && Text(written) == data, document.TryLoad(Bytes(data), strict));
        Assert.True(written is null || document.TryLoad(written, strict));
    }, iter: 1500);

    [Fact]
    public void Keys_are_written_in_the_order_of_their_bytes()
    {
        var tree = new BencodeDictionary
        {
            ["\U00010000"] = 1,
            ["\uffff"] = 2,
            [new byte[] { 0xff }] = 3,
            ["a"u8] = "x",
            ["B"] = new BencodeList { 4 },
        };
        Assert.Equal("d1:Bli4ee1:a1:x3:\u00ef\u00bf\u00bfi2e4:\u00f0\u0090\u0080\u0080i1e1:\u00ffi3ee", Text(tree.Encode()));
    }

    [Fact]
    public void A_clone_is_edited_apart_from_its_original()
    {
        BencodeNode original = BencodeNode.Parse("d1:ad1:bli1ei2eee1:ci0ee"u8);
        BencodeNode clone = original.DeepClone();
        Assert.True(BencodeNode.DeepEquals(original, clone));

        clone["a"]["b"][0] = "x";
        Assert.True(clone["a"]["b"].AsList().Remove(2) && clone.AsDictionary().Remove("c"));
        Assert.Equal("d1:ad1:bl1:xeee", Text(clone.Encode()));
        Assert.Equal(1, original["a"]["b"][0].GetInt64());
        Assert.False(BencodeNode.DeepEquals(original, clone));
    }

    [Fact]
    public void Errors_name_the_key()
    {
        BencodeDictionary tree = BencodeNode.Parse("d3:bigi9223372036854775808e4:name1:xe"u8).AsDictionary();
        Assert.Equal("The key \"length\" is missing.", Message(() => tree.GetInt64("length")));
        Assert.Equal("Expected a list but found a string (under the key \"name\").", Message(() => tree.GetList("name")));
        Assert.Equal("The integer does not fit in 64 bits (under the key \"big\").", Message(() => tree.GetInt64("big")));
        Assert.Equal("Expected a dictionary with the key \"id\" but found a string.", Message(() => tree["name"]["id"]));
        Assert.False(tree.TryGet("name", out BencodeList _));

        static string Message(Func<object> get) => Assert.Throws<BencodeException>(get).Message;
    }

    [Fact]
    [Limit]
    public void Nulls_and_cycles_are_refused()
    {
        var list = new BencodeList();
        Assert.Throws<ArgumentNullException>(() => list.Add(null));
        Assert.Throws<ArgumentNullException>(() => new BencodeDictionary()["a"] = (byte[])null);
        list.Add(list);
        Assert.Contains("contain itself", Assert.Throws<InvalidOperationException>(list.Encode).Message);
    }
}
