using System.Net;
using System.Net.Sockets;
using Spate.Bencode;
using Spate.Wire;

namespace Spate.Discovery.Dht;

/// <summary>Another node of the DHT.</summary>
public sealed record DhtContact
{
    internal DhtContact(DhtId id, IPEndPoint endPoint) => (Id, EndPoint) = (id, endPoint);

    /// <summary>Its place in the key space.</summary>
    public DhtId Id { get; }

    /// <summary>Its address and UDP port.</summary>
    public IPEndPoint EndPoint { get; }

    /// <summary>Reads a string of compact node infos, leaving out those that name no host.</summary>
    internal static List<DhtContact> ReadAll(BencodeElement value, AddressFamily family, int limit)
    {
        List<DhtContact> contacts = [];
        int size = DhtId.Length + CompactEndPoint.SizeOf(family);
        for (value.TryGetBytes(out ReadOnlySpan<byte> bytes); bytes.Length >= size && contacts.Count < limit; bytes = bytes[size..])
        {
            IPEndPoint endPoint = CompactEndPoint.Read(bytes[DhtId.Length..size]);
            if (endPoint.AddressFamily == family && CompactEndPoint.IsUnicast(endPoint))
            {
                contacts.Add(new DhtContact(new DhtId(bytes[..DhtId.Length]), endPoint));
            }
        }

        return contacts;
    }

    internal static byte[] WriteAll(IEnumerable<DhtContact> contacts)
    {
        List<byte> bytes = [];
        foreach (DhtContact contact in contacts)
        {
            bytes.AddRange(contact.Id.ToArray());
            bytes.AddRange(CompactEndPoint.ToBytes(contact.EndPoint));
        }

        return [.. bytes];
    }
}
