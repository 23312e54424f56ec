using System.Buffers;
using System.Globalization;
using Spate.Bencode;
using Spate.Metadata.Links;

namespace Spate.Metadata.Parsing;

/// <summary>A .torrent's keys other than the info dictionary and the piece layers, sorted, each value byte for byte. Immutable.</summary>
internal sealed class Envelope
{
    public static readonly Envelope Empty = new("de"u8.ToArray());

    private readonly byte[] _bytes;

    private Envelope(byte[] bytes) => _bytes = bytes;

    public delegate void ValueWriter(ref BencodeWriter writer);

    public static Envelope Of(RawDictionary torrent) =>
        new(Encode(torrent.Entries.Where(entry => !entry.Is("info"u8) && !entry.Is("piece layers"u8))));

    public static byte[] Encode(ValueWriter write)
    {
        var buffer = new ArrayBufferWriter<byte>();
        var writer = new BencodeWriter(buffer);
        write(ref writer);
        return buffer.WrittenSpan.ToArray();
    }

    public RawDictionary Open() => RawDictionary.Read(_bytes, maxKeys: int.MaxValue);

    /// <summary>A copy with a key set, or without the key if there is no value.</summary>
    public Envelope With(ReadOnlySpan<byte> key, ValueWriter? value)
    {
        byte[] changed = key.ToArray();
        IEnumerable<RawEntry> others = Open().Entries.Where(entry => !entry.Is(changed));
        return new Envelope(Encode(value is null ? others : others.Append(new RawEntry(changed, Encode(value)))));
    }

    public Envelope WithText(ReadOnlySpan<byte> key, string? text) =>
        With(key, string.IsNullOrEmpty(text) ? null : (ref writer) => writer.WriteString(text));

    public Envelope WithUrls(ReadOnlySpan<byte> key, Uri[] urls) =>
        With(key, urls.Length == 0 ? null : (ref writer) => Write(ref writer, urls));

    public Envelope WithTrackers(IEnumerable<IEnumerable<Uri>> trackers)
    {
        Uri[][] tiers = Urls.DistinctInTiers(trackers);
        return WithText("announce"u8, tiers.FirstOrDefault()?[0].OriginalString)
            .With("announce-list"u8, tiers is [] or [[_]] ? null : WriteTiers);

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
        IEnumerable<RawEntry> entries = Open().Entries.Append(new RawEntry("info"u8.ToArray(), info));
        return Encode(pieceLayers is null ? entries : entries.Append(new RawEntry("piece layers"u8.ToArray(), pieceLayers)));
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

    private static byte[] Encode(IEnumerable<RawEntry> entries)
    {
        // Of repeated keys, the set keeps the first.
        var sorted = new SortedSet<RawEntry>(Comparer<RawEntry>.Create((x, y) => x.Key.Span.SequenceCompareTo(y.Key.Span)));
        int length = "de".Length;
        foreach (RawEntry entry in entries.Where(sorted.Add))
        {
            length += entry.Key.Length.ToString(CultureInfo.InvariantCulture).Length + ":".Length + entry.Key.Length + entry.Value.Length;
        }

        byte[] bytes = new byte[length];
        var writer = new BencodeWriter(bytes, new BencodeWriterOptions { SkipValidation = true });
        writer.WriteStartDictionary();
        foreach (RawEntry entry in sorted)
        {
            writer.WriteRawValue(entry.Key.Span, entry.Value.Span);
        }

        writer.WriteEndDictionary();
        return bytes;
    }
}
