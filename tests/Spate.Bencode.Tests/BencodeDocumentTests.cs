using CsCheck;
using Spate.Bencode.Nodes;

namespace Spate.Bencode.Tests;

public class BencodeDocumentTests
{
    [Fact]
    public void It_holds_what_the_tree_holds() => Wild.Sample(data =>
    {
        using var document = BencodeDocument.Parse(Bytes(data + "tail"));
        Assert.Equal((data, data.Length), (Text(document.RootElement.RawBytes), document.BytesConsumed));
        Assert.Equal(BencodeNode.Parse(Bytes(data)).Encode(), ToNode(document.RootElement).Encode());
    }, iter: 500);

    [Fact]
    public void Look_ups_in_the_wrong_shape_find_nothing_and_the_first_of_repeated_keys_counts()
    {
        using var document = BencodeDocument.Parse(Bytes("d1:bli5ee1:ai1e1:ai2ee"));
        BencodeElement root = document.RootElement;
        Assert.Equal((1, 5, 3), (root["a"u8].GetInt32(), root["b"u8][0].GetInt32(), root.GetCount()));
        Assert.False(root["a"u8]["b"u8][3].Exists || root["b"u8][1].Exists || root.TryGetString("a"u8, out _));
    }

    [Fact]
    public void A_typed_getter_gives_the_path()
    {
        using var document = BencodeDocument.Parse(Bytes("d5:filesldeli1eed6:length1:xeee"));
        BencodeElement files = document.RootElement["files"u8];
        Assert.Equal(
            "Expected an integer but found a string (at byte 25, $.files[2].length).",
            Assert.Throws<BencodeException>(() => files[2]["length"u8].GetInt64()).Message);
        Assert.Equal(
            "The key \"path\" is missing (at byte 9, $.files[0]).",
            Assert.Throws<BencodeException>(() => files[0].GetProperty("path"u8)).Message);
    }

    [Fact]
    public void A_document_can_be_loaded_again_but_not_used_after_disposal()
    {
        var document = new BencodeDocument();
        Assert.False(document.TryLoad(Bytes("li1e")) || document.RootElement.Exists);
        Assert.True(document.TryLoad(Bytes("i7e")));
        BencodeElement root = document.RootElement;
        Assert.Equal(7, root.GetInt64());
        document.Dispose();
        Assert.Throws<ObjectDisposedException>(() => root.GetInt64());
    }

    [Fact]
    public void Writing_a_packet_and_loading_it_into_a_used_document_allocates_nothing()
    {
        using var document = new BencodeDocument();
        var packet = new byte[32];
        RoundTrip();
        long before = GC.GetAllocatedBytesForCurrentThread();
        long port = RoundTrip();
        Assert.Equal((0, 6881), (GC.GetAllocatedBytesForCurrentThread() - before, port));

        long RoundTrip()
        {
            var writer = new BencodeWriter(packet);
            writer.WriteStartDictionary();
            writer.WriteString("id"u8, "abc");
            writer.WriteInteger("port"u8, 6881);
            writer.WriteEndDictionary();
            return document.TryLoad(packet) ? document.RootElement["port"u8].GetInt64() : 0;
        }
    }

    private static BencodeNode ToNode(BencodeElement element)
    {
        var dictionary = new BencodeDictionary();
        foreach (BencodeProperty property in element.EnumerateDictionary())
        {
            dictionary[property.Key] = ToNode(element[property.Key]);
        }

        return element.ValueKind switch
        {
            BencodeValueKind.Integer => new BencodeInteger(element.GetBigInteger()),
            BencodeValueKind.String => new BencodeString(element.GetBytes()),
            BencodeValueKind.List => new BencodeList(element.EnumerateList().Select(ToNode)),
            _ => dictionary,
        };
    }
}
