using System.Net.Sockets;
using Spate.Bencode;
using Spate.Bencode.Nodes;
using Spate.Limits;

namespace Spate.Discovery.Dht;

/// <summary>What a node keeps between runs.</summary>
internal sealed record DhtState(DhtId? IdV4, DhtId? IdV6, IReadOnlyList<DhtContact> Nodes)
{
    private const int Version = 1;

    /// <summary>Null if the bytes are damaged or of another version: the table is only a head start.</summary>
    /// <param name="bytes">The file's content.</param>
    /// <param name="place">The port and route in use. Ids are kept only for the same, lest two nodes share one or be linked by it.</param>
    public static DhtState? Read(ReadOnlyMemory<byte> bytes, string place)
    {
        using var document = new BencodeDocument();
        BencodeElement root = document.TryLoad(bytes, new() { MaxLength = DhtLimits.StateFileBytes }) ? document.RootElement : default;
        if (!root.TryGetInt32("version"u8, out int version) || version != Version)
        {
            return null;
        }

        List<DhtContact> nodes =
        [
            .. DhtContact.ReadAll(root["nodes"u8], AddressFamily.InterNetwork, int.MaxValue),
            .. DhtContact.ReadAll(root["nodes6"u8], AddressFamily.InterNetworkV6, int.MaxValue),
        ];
        return root.TryGetString("place"u8, out string? then) && then == place
            ? new DhtState(DhtId.From(root["id"u8]), DhtId.From(root["id6"u8]), nodes)
            : new DhtState(null, null, nodes);
    }

    public byte[] Encode(string place) => new BencodeDictionary
    {
        ["version"] = Version,
        ["place"] = place,
        ["id"] = IdV4?.ToArray() ?? [],
        ["id6"] = IdV6?.ToArray() ?? [],
        ["nodes"] = DhtContact.WriteAll(Nodes.Where(node => node.EndPoint.AddressFamily == AddressFamily.InterNetwork)),
        ["nodes6"] = DhtContact.WriteAll(Nodes.Where(node => node.EndPoint.AddressFamily == AddressFamily.InterNetworkV6)),
    }.Encode();
}
