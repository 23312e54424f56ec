using System.Buffers;
using Spate.Bencode;

namespace Spate.Discovery.Dht;

/// <summary>The flat dictionary of a DHT query or response, filled in any order.</summary>
internal sealed class Fields
{
    private readonly SortedList<string, object> _values = new(StringComparer.Ordinal);

    public Fields With(string key, long number) => Set(key, number);

    public Fields With(string key, ReadOnlyMemory<byte> bytes) => Set(key, bytes);

    public Fields With(string key, DhtId id) => With(key, id.ToArray());

    public Fields WithList(string key, params byte[][] strings) => Set(key, strings);

    /// <summary>All of an item but its salt, which only a put carries.</summary>
    public Fields WithItem(DhtItem item) =>
        (item.IsSigned ? With("k", item.PublicKey).With("seq", item.Sequence).With("sig", item.Signature) : this).Set("v", item);

    public ReadOnlyMemory<byte> Encode()
    {
        var buffer = new ArrayBufferWriter<byte>();
        var writer = new BencodeWriter(buffer);
        writer.WriteStartDictionary();
        foreach ((string key, object value) in _values)
        {
            writer.WriteKey(key);
            Write(ref writer, value);
        }

        writer.WriteEndDictionary();
        return buffer.WrittenMemory;
    }

    private static void Write(ref BencodeWriter writer, object value)
    {
        switch (value)
        {
            case long number:
                writer.WriteInteger(number);
                break;
            case ReadOnlyMemory<byte> bytes:
                writer.WriteString(bytes.Span);
                break;
            case DhtItem item:
                writer.WriteRawValue(item.Value.Span);
                break;
            case byte[][] strings:
                writer.WriteStartList();
                foreach (byte[] each in strings)
                {
                    writer.WriteString(each);
                }

                writer.WriteEndList();
                break;
        }
    }

    private Fields Set(string key, object value)
    {
        _values[key] = value;
        return this;
    }
}
