using System.Buffers;
using System.Net;
using Spate.Bencode;
using Spate.Limits;

namespace Spate.Wire;

/// <summary>The built-in extensions by the ids at which we receive them. Users' extensions follow.</summary>
internal enum Extension : byte
{
    Handshake,
    Metadata,
    PeerExchange,
    UploadOnly,
    HolePunch,
    DontHave,
    FirstCustom,
}

/// <summary>BEP 10's first message. A later one changes only what it mentions.</summary>
internal sealed record ExtensionHandshake
{
    private const int MaxNameLength = 64;

    public static ExtensionHandshake Empty { get; } = new();

    public IReadOnlyDictionary<string, byte> Ids { get; init; } = new Dictionary<string, byte>();

    public string? Client { get; init; }

    public int? Port { get; init; }

    public int? RequestLimit { get; init; }

    public int? MetadataSize { get; init; }

    public bool IsUploadOnly { get; init; }

    /// <summary>The receiver's address, as the sender sees it.</summary>
    public IPAddress? YourAddress { get; init; }

    public static string NameOf(Extension extension) => extension switch
    {
        Extension.Metadata => "ut_metadata",
        Extension.PeerExchange => "ut_pex",
        Extension.UploadOnly => "upload_only",
        Extension.HolePunch => "ut_holepunch",
        Extension.DontHave => "lt_donthave",
        _ => throw new ArgumentOutOfRangeException(nameof(extension)),
    };

    public ExtensionHandshake UpdatedBy(ReadOnlySpan<byte> body)
    {
        using BencodeDocument document = ExtensionBody.Parse(body);
        BencodeElement root = document.RootElement;
        return new ExtensionHandshake
        {
            Ids = root.TryGetDictionary("m"u8, out BencodeElement names) ? Merge(names) : Ids,
            Client = root.TryGetBytes("v"u8, out ReadOnlySpan<byte> client) ? ClientNames.Readable(client) : Client,
            Port = root.TryGetInt32("p"u8, out int port) && port is > 0 and <= IPEndPoint.MaxPort ? port : Port,
            RequestLimit = root.TryGetInt32("reqq"u8, out int requests) && requests > 0 ? requests : RequestLimit,
            MetadataSize = root.TryGetInt32("metadata_size"u8, out int size) && size > 0 ? size : MetadataSize,
            IsUploadOnly = root.TryGetInt32("upload_only"u8, out int uploadOnly) ? uploadOnly != 0 : IsUploadOnly,
            YourAddress = root.TryGetBytes("yourip"u8, out ReadOnlySpan<byte> ip) && ip.Length is 4 or 16 ? new IPAddress(ip) : YourAddress,
        };
    }

    public ReadOnlySpan<byte> ToBytes()
    {
        var bytes = new ArrayBufferWriter<byte>();
        var writer = new BencodeWriter(bytes);
        writer.WriteStartDictionary();
        writer.WriteStartDictionary("m"u8);
        foreach (string name in Ids.Keys.Order(StringComparer.Ordinal))
        {
            writer.WriteKey(name);
            writer.WriteInteger(Ids[name]);
        }

        writer.WriteEndDictionary();
        WriteIfKnown(ref writer, "metadata_size"u8, MetadataSize);
        WriteIfKnown(ref writer, "p"u8, Port);
        WriteIfKnown(ref writer, "reqq"u8, RequestLimit);
        writer.WriteInteger("upload_only"u8, IsUploadOnly ? 1 : 0);
        writer.WriteString("v"u8, Client ?? "");
        if (YourAddress is not null)
        {
            writer.WriteString("yourip"u8, YourAddress.GetAddressBytes());
        }

        writer.WriteEndDictionary();
        writer.Flush();
        return bytes.WrittenSpan;
    }

    private static void WriteIfKnown(ref BencodeWriter writer, scoped ReadOnlySpan<byte> key, int? value)
    {
        if (value is { } known)
        {
            writer.WriteInteger(key, known);
        }
    }

    private Dictionary<string, byte> Merge(BencodeElement names)
    {
        Dictionary<string, byte> ids = new(Ids);
        foreach (BencodeProperty entry in names.EnumerateDictionary())
        {
            if (entry.Key.Length > MaxNameLength || !entry.Value.TryGetInt32(out int id))
            {
                continue;
            }

            ids.Remove(entry.Name);
            if (id is > 0 and <= byte.MaxValue && ids.Count < SwarmLimits.Extensions)
            {
                ids[entry.Name] = (byte)id;
            }
        }

        return ids;
    }
}
