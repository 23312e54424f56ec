using Spate.Bencode;

namespace Spate.Wire;

internal enum MetadataMessageType
{
    Request,
    Data,
    Reject,
}

/// <summary>
/// The head of a BEP 9 message. A part of the info dictionary follows it when it is <see cref="MetadataMessageType.Data"/>.
/// </summary>
internal readonly record struct MetadataMessage(MetadataMessageType Type, int Part, int TotalSize = 0)
{
    public const int PartSize = 16 << 10;

    public static MetadataMessage Read(ReadOnlySpan<byte> body, out ReadOnlySpan<byte> data)
    {
        using BencodeDocument document = ExtensionBody.Parse(body);
        BencodeElement root = document.RootElement;
        if (!root.TryGetInt32("msg_type"u8, out int type) || !root.TryGetInt32("piece"u8, out int part))
        {
            throw new ProtocolException("It sent a metadata message without a type or a piece.");
        }

        data = body[document.BytesConsumed..];
        return new MetadataMessage((MetadataMessageType)type, part, root.TryGetInt32("total_size"u8, out int size) ? size : 0);
    }

    public byte[] ToBytes()
    {
        Span<byte> bytes = stackalloc byte[80];
        var writer = new BencodeWriter(bytes);
        writer.WriteStartDictionary();
        writer.WriteInteger("msg_type"u8, (int)Type);
        writer.WriteInteger("piece"u8, Part);
        if (Type == MetadataMessageType.Data)
        {
            writer.WriteInteger("total_size"u8, TotalSize);
        }

        writer.WriteEndDictionary();
        return bytes[..writer.BytesWritten].ToArray();
    }
}
