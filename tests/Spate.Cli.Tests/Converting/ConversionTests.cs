using System.Text;
using System.Text.Json;
using System.Xml.Linq;
using CsCheck;
using Spate.Bencode;
using Spate.Bencode.Nodes;
using Spate.Cli.Converting;
using YamlDotNet.Core;
using YamlDotNet.RepresentationModel;
using static Spate.Testing.BencodeSamples;

namespace Spate.Cli.Tests.Converting;

public class ConversionTests
{
    [Fact]
    public void JSON_loses_nothing() =>
        Gen.Select(Wild, Gen.OneOf("", "\n", "i1e"), string.Concat).Sample(data => Assert.Equal(data, FromJson(ToJson(data))), iter: 1000);

    [Fact]
    public void Real_torrents_come_back_from_JSON_byte_for_byte()
    {
        string[] files = Directory.GetFiles(Path.Combine(Require.Corpus(), "torrents"), "*.torrent");
        Assert.NotEmpty(files);
        Assert.All(files.Select(file => Text(File.ReadAllBytes(file))), data => Assert.Equal(data, FromJson(ToJson(data))));
    }

    [Theory]
    [InlineData("d1:ali1e2:\u00c3\u00a9e1:bdee", """{"a":[1,"é"],"b":{}}""")]
    [InlineData("d4:$hex0:1:\u00ff2:\u00fe\u00ffe", """{"$$hex":"","$hex:ff":{"$hex":"feff"}}""")]
    [InlineData("d1:bi-0e1:b0:e\n", """{"$unsorted":true,"b":{"$raw":"692d3065"},"$2:b":"","$trailing":"0a"}""")]
    public void JSON_is_spelled_as_the_manual_says(string data, string json)
    {
        Assert.Equal(json, string.Concat(ToJson(data).Where(character => character is not (' ' or '\n'))));
        Assert.Equal(data, FromJson(json));
    }

    [Fact]
    public void JSON_by_hand_gives_canonical_bencode() =>
        Assert.Equal("d4:$refi0e2:aai1e1:bi2ee", FromJson("{\"b\": 2, // note\r\n \"aa\": 1, \"$ref\": -0,}"));

    [Theory]
    [InlineData("""{"a": [1, 1.5]}""", "whole numbers, without a point or an exponent (at $.a[1])")]
    [InlineData("""{"a b": true}""", "use 1 or 0 (at $[\"a b\"])")]
    [InlineData("[null]", "no null")]
    [InlineData("""{"a": 1, "$hex:61": 2}""", "is repeated")]
    [InlineData("""{"$hex": "abc"}""", "pairs of hex digits")]
    [InlineData("""{"$raw": "6931"}""", "exactly one bencode value")]
    [InlineData("""{"$raw:693165": 1}""", "exactly one bencode string")]
    [InlineData("""["\ud800"]""", "half of a surrogate pair")]
    [InlineData("{\n\"a\" 1}", "not JSON (line 2)")]
    public void JSON_that_bencode_cannot_hold_is_refused(string json, string message) =>
        Assert.Contains(message, Assert.Throws<CommandException>(() => FromJson(json)).Message);

    [Fact]
    public void YAML_holds_what_JSON_holds() => Gen.OneOf(Wild, Wild.Select(UnderLongKey)).Sample(data =>
    {
        var yaml = new YamlStream();
        yaml.Load(new StringReader(ToYaml(data)));
        Assert.Equal(data, FromJson(AsJson(yaml.Documents.Single().RootNode)));
    }, iter: 300);

    [Fact]
    public void XML_holds_every_key_and_value() => Canonical.Sample(
        data => Assert.Equal(data, Text(AsNode(XElement.Parse(ToXml(data), LoadOptions.PreserveWhitespace)).Encode())), iter: 300);

    [Theory]
    [InlineData("\u001b[31m")]
    [InlineData("\u009b")]
    [InlineData("\u007f")]
    [InlineData("\r")]
    [InlineData("\u202e")]
    [InlineData("\u2066")]
    public void Nothing_that_a_terminal_acts_on_is_printed(string active)
    {
        string data = Text(new BencodeDictionary { [$"a{active}"] = $"b{active}" }.Encode());
        Assert.All([ToJson(data), ToYaml(data), ToXml(data)], output => Assert.DoesNotContain(active[0], output));
    }

    [Theory]
    [InlineData("a b[1]", "i2e")]
    [InlineData("$[\"a b\"][-1]", "i2e")]
    [InlineData(".a b.0", "i1e")]
    [InlineData("['c.d']", "i3e")]
    [InlineData("[\"\\xff\"].7", "i4e")]
    public void A_path_selects_one_value(string path, string expected)
    {
        using var document = BencodeDocument.Parse(Bytes("d3:a bli1ei2ee3:c.di3e1:\u00ffd1:7i4eee"));
        Assert.Equal(expected, Text(ValuePath.Select(document.RootElement, path).RawBytes));
    }

    private static string UnderLongKey(string value) => $"ld2000:{new string('k', 2000)}{value}ee";

    private static string FromJson(string json) => Text(JsonToBencode.Convert(Encoding.UTF8.GetBytes(json)).Span);

    private static string ToJson(string data) => Render(data, (text, root, trailing) => JsonOutput.Write(text, Outline.Of(root, trailing)));

    private static string ToYaml(string data) => Render(data, (text, root, trailing) => YamlOutput.Write(text, Outline.Of(root, trailing)));

    private static string ToXml(string data) => Render(data, (text, root, trailing) => XmlOutput.Write(text, root, trailing));

    private static string Render(string data, Action<TextWriter, BencodeElement, byte[]> write)
    {
        using var document = BencodeDocument.Parse(Bytes(data));
        using var text = new StringWriter();
        write(text, document.RootElement, Bytes(data[document.BytesConsumed..]));
        return text.ToString();
    }

    private static string AsJson(YamlNode node) => node switch
    {
        YamlMappingNode map =>
            $"{{{string.Join(',', map.Select(pair => $"{JsonSerializer.Serialize((string)pair.Key)}:{AsJson(pair.Value)}"))}}}",
        YamlSequenceNode items => $"[{string.Join(',', items.Select(AsJson))}]",
        YamlScalarNode { Style: ScalarStyle.Plain } plain => plain.Value,
        _ => JsonSerializer.Serialize((string)node),
    };

    private static BencodeNode AsNode(XElement element)
    {
        var dictionary = new BencodeDictionary();
        foreach (XElement child in element.Name == "dictionary" ? element.Elements() : [])
        {
            BencodeString key = child.Attribute("key") is { } text
                ? text.Value
                : new BencodeString(Convert.FromHexString(child.Attribute("key-hex").Value));
            dictionary.Add(key, AsNode(child));
        }

        return element.Name.LocalName switch
        {
            "integer" => BencodeNode.Parse(Bytes($"i{element.Value}e")),
            "string" when element.Attribute("encoding") is not null => Convert.FromHexString(element.Value),
            "string" => element.Value,
            "list" => new BencodeList(element.Elements().Select(AsNode)),
            _ => dictionary,
        };
    }
}
