using System.Buffers;
using Spate.Bencode;
using Spate.Limits;

namespace Spate.Metadata.Parsing;

/// <summary>A .torrent's keys other than the info dictionary and the piece layers, sorted, each value byte for byte. Immutable.</summary>
internal sealed class Envelope
{
    public static readonly BencodeReaderOptions ReaderOptions = new()
    {
        MaxDepth = MetadataLimits.MaxNesting,
        MaxTokens = MetadataLimits.MaxTokens,
    };

    public static readonly Envelope Empty = new("de"u8.ToArray());

    private readonly byte[] _bytes;

    private Envelope(byte[] bytes) => _bytes = bytes;

    public delegate void ValueWriter(ref BencodeWriter writer);

    public static Envelope Of(BencodeElement torrent)
    {
        if (torrent.GetCount() > MetadataLimits.MaxOuterKeys)
        {
            throw InvalidTorrentException.OverLimit("The torrent's number of keys", MetadataLimits.MaxOuterKeys);
        }

        SortedDictionary<byte[], ReadOnlyMemory<byte>> entries = EntriesOf(torrent);
        entries.Remove([.. "info"u8]);
        entries.Remove([.. "piece layers"u8]);
        return new Envelope(Encode(entries));
    }

    public static byte[] Encode(ValueWriter write)
    {
        var buffer = new ArrayBufferWriter<byte>();
        var writer = new BencodeWriter(buffer);
        write(ref writer);
        return buffer.WrittenSpan.ToArray();
    }

    public BencodeDocument Open() => BencodeDocument.Parse(_bytes, ReaderOptions);

    /// <summary>A copy with a key set, or without the key if there is no value.</summary>
    public Envelope With(ReadOnlySpan<byte> key, ValueWriter? value)
    {
        using BencodeDocument document = Open();
        SortedDictionary<byte[], ReadOnlyMemory<byte>> entries = EntriesOf(document.RootElement);
        entries.Remove([.. key]);
        if (value is not null)
        {
            entries.Add([.. key], Encode(value));
        }

        return new Envelope(Encode(entries));
    }

    public Envelope WithText(ReadOnlySpan<byte> key, string? text) =>
        With(key, string.IsNullOrEmpty(text) ? null : (ref writer) => writer.WriteString(text));

    public Envelope WithUrls(ReadOnlySpan<byte> key, Uri[] urls) =>
        With(key, urls.Length == 0 ? null : (ref writer) => Write(ref writer, urls));

    public Envelope WithTrackers(IEnumerable<IEnumerable<Uri>> trackers)
    {
        HashSet<string> seen = [];
        Uri[][] tiers =
            [.. trackers.Select(tier => tier.Where(url => seen.Add(url.OriginalString)).ToArray()).Where(tier => tier.Length > 0)];
        return WithText("announce"u8, tiers.FirstOrDefault()?[0].OriginalString)
            .With("announce-list"u8, seen.Count < 2 ? null : WriteTiers);

        void WriteTiers(ref BencodeWriter writer)
        {
            writer.WriteStartList();
            foreach (Uri[] tier in tiers)
            {
                Write(ref writer, tier);
            }

            writer.WriteEndList();
        }
    }

    /// <summary>The whole .torrent.</summary>
    public byte[] Wrap(ReadOnlyMemory<byte> info, byte[]? pieceLayers)
    {
        using BencodeDocument document = Open();
        SortedDictionary<byte[], ReadOnlyMemory<byte>> entries = EntriesOf(document.RootElement);
        entries.Add([.. "info"u8], info);
        if (pieceLayers is not null)
        {
            entries.Add([.. "piece layers"u8], pieceLayers);
        }

        return Encode(entries);
    }

    private static void Write(ref BencodeWriter writer, Uri[] urls)
    {
        writer.WriteStartList();
        foreach (Uri url in urls)
        {
            writer.WriteString(url.OriginalString);
        }

        writer.WriteEndList();
    }

    private static SortedDictionary<byte[], ReadOnlyMemory<byte>> EntriesOf(BencodeElement dictionary)
    {
        SortedDictionary<byte[], ReadOnlyMemory<byte>> entries = new(ByteOrder.Instance);
        foreach (BencodeProperty entry in dictionary.EnumerateDictionary())
        {
            entries.TryAdd([.. entry.Key], entry.Value.RawMemory);
        }

        return entries;
    }

    private static byte[] Encode(SortedDictionary<byte[], ReadOnlyMemory<byte>> entries)
    {
        var buffer = new ArrayBufferWriter<byte>(entries.Sum(entry => entry.Key.Length + entry.Value.Length + 16) + 256);
        var writer = new BencodeWriter(buffer, new BencodeWriterOptions { SkipValidation = true });
        writer.WriteStartDictionary();
        foreach ((byte[] key, ReadOnlyMemory<byte> value) in entries)
        {
            writer.WriteRawValue(key, value.Span);
        }

        writer.WriteEndDictionary();
        return buffer.WrittenSpan.ToArray();
    }
}
