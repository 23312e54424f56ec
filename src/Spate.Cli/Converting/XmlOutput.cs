using System.Text;
using System.Xml;
using Spate.Bencode;

namespace Spate.Cli.Converting;

/// <summary>XML cannot hold most control characters even as references, so whatever is not printable is given in hex.</summary>
internal static class XmlOutput
{
    public static void Write(TextWriter text, BencodeElement value, ReadOnlySpan<byte> trailing)
    {
        var settings = new XmlWriterSettings { Indent = true, NewLineChars = "\n", NewLineHandling = NewLineHandling.Entitize };
        using var xml = XmlWriter.Create(text, settings);
        WriteValue(xml, value, trailing.IsEmpty ? null : ("trailing-hex", Convert.ToHexStringLower(trailing)));
    }

    private static void WriteValue(XmlWriter xml, BencodeElement value, (string Name, string Text)? attribute)
    {
        xml.WriteStartElement(value.ValueKind.ToString().ToLowerInvariant());
        if (attribute is var (name, text))
        {
            xml.WriteAttributeString(name, text);
        }

        if (value.ValueKind == BencodeValueKind.Integer)
        {
            xml.WriteString(Encoding.ASCII.GetString(value.RawBytes[1..^1]));
        }
        else if (value.TryGetBytes(out ReadOnlySpan<byte> bytes))
        {
            WriteString(xml, bytes);
        }

        foreach (BencodeElement item in value.EnumerateList())
        {
            WriteValue(xml, item, null);
        }

        foreach (BencodeProperty entry in value.EnumerateDictionary())
        {
            WriteValue(
                xml, entry.Value, Spelling.IsPrintable(entry.Key) ? ("key", entry.Name) : ("key-hex", Convert.ToHexStringLower(entry.Key)));
        }

        xml.WriteEndElement();
    }

    private static void WriteString(XmlWriter xml, ReadOnlySpan<byte> bytes)
    {
        bool isPrintable = Spelling.IsPrintable(bytes);
        if (!isPrintable)
        {
            xml.WriteAttributeString("encoding", "hex");
        }

        xml.WriteString(isPrintable ? Encoding.UTF8.GetString(bytes) : Convert.ToHexStringLower(bytes));
    }
}
