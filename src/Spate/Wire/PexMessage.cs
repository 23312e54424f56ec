using System.Buffers;
using System.Net;
using System.Net.Sockets;
using Spate.Bencode;
using Spate.Limits;

namespace Spate.Wire;

[Flags]
internal enum PexTraits : byte
{
    None = 0,
    Encryption = 0x01,
    Seed = 0x02,
    Utp = 0x04,
    HolePunch = 0x08,
    Reachable = 0x10,
}

internal sealed record PexEntry(IPEndPoint EndPoint, PexTraits Traits);

/// <summary>BEP 11: the peers that the sender has met and lost since its last such message.</summary>
internal static class PexMessage
{
    /// <summary>Only the added peers are read: that the sender lost a peer says little about our own chances with it.</summary>
    public static List<PexEntry> ReadAdded(ReadOnlySpan<byte> body)
    {
        using BencodeDocument document = ExtensionBody.Parse(body);
        BencodeElement root = document.RootElement;
        List<PexEntry> added = [];
        Read(root["added"u8], root["added.f"u8], CompactEndPoint.V4Size, added);
        Read(root["added6"u8], root["added6.f"u8], CompactEndPoint.V6Size, added);
        return added;
    }

    public static ReadOnlySpan<byte> Write(IReadOnlyList<PexEntry> added, IReadOnlyList<IPEndPoint> dropped)
    {
        var bytes = new ArrayBufferWriter<byte>();
        var writer = new BencodeWriter(bytes);
        writer.WriteStartDictionary();
        writer.WriteString("added"u8, Compact(added.Select(entry => entry.EndPoint), AddressFamily.InterNetwork));
        writer.WriteString("added.f"u8, Traits(added, AddressFamily.InterNetwork));
        writer.WriteString("added6"u8, Compact(added.Select(entry => entry.EndPoint), AddressFamily.InterNetworkV6));
        writer.WriteString("added6.f"u8, Traits(added, AddressFamily.InterNetworkV6));
        writer.WriteString("dropped"u8, Compact(dropped, AddressFamily.InterNetwork));
        writer.WriteString("dropped6"u8, Compact(dropped, AddressFamily.InterNetworkV6));
        writer.WriteEndDictionary();
        writer.Flush();
        return bytes.WrittenSpan;
    }

    private static void Read(BencodeElement peers, BencodeElement flags, int size, List<PexEntry> added)
    {
        peers.TryGetBytes(out ReadOnlySpan<byte> compact);
        flags.TryGetBytes(out ReadOnlySpan<byte> traits);
        for (int i = 0; i < compact.Length / size && added.Count < SwarmLimits.ExchangedPeers; i++)
        {
            added.Add(new PexEntry(CompactEndPoint.Read(compact.Slice(i * size, size)), i < traits.Length ? (PexTraits)traits[i] : 0));
        }
    }

    private static byte[] Compact(IEnumerable<IPEndPoint> peers, AddressFamily family) =>
        [.. peers.Where(peer => peer.AddressFamily == family).SelectMany(CompactEndPoint.ToBytes)];

    private static byte[] Traits(IEnumerable<PexEntry> entries, AddressFamily family) =>
        [.. entries.Where(entry => entry.EndPoint.AddressFamily == family).Select(entry => (byte)entry.Traits)];
}
