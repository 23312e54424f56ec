using System.Text;
using System.Text.Unicode;
using Spate.Bencode;
using Spate.Limits;

namespace Spate.Metadata.Parsing;

/// <summary>A key, and its value byte for byte.</summary>
internal sealed record RawEntry(ReadOnlyMemory<byte> Key, ReadOnlyMemory<byte> Value)
{
    public bool Is(ReadOnlySpan<byte> key) => Key.Span.SequenceEqual(key);
}

/// <summary>
/// The keys of a torrent or of its info dictionary, with their values checked but still encoded. Of repeated keys, the first counts.
/// Unlike a <see cref="BencodeDocument"/>, whose index can be twice the size of the data, it takes no memory for what lies deeper.
/// </summary>
internal sealed class RawDictionary
{
    private static readonly BencodeReaderOptions Limits = new()
    {
        MaxDepth = MetadataLimits.MaxNesting,
        MaxTokens = MetadataLimits.MaxTokens,
    };

    private readonly List<RawEntry> _entries = [];

    private RawDictionary(ref BencodeReader reader, ReadOnlyMemory<byte> data, int maxKeys)
    {
        int start = (int)reader.TokenStartIndex;
        while (reader.Read() && reader.TokenType == BencodeTokenType.Key)
        {
            if (_entries.Count == maxKeys)
            {
                throw InvalidTorrentException.OverLimit("The torrent's number of keys", maxKeys);
            }

            ReadOnlyMemory<byte> key = data.Slice((int)reader.BytesConsumed - reader.ValueSpan.Length, reader.ValueSpan.Length);
            bool isInfo = start == 0 && reader.ValueEquals("info"u8) && !Has("info"u8);
            reader.Read();
            int valueStart = (int)reader.TokenStartIndex;
            if (isInfo && reader.TokenType == BencodeTokenType.StartDictionary)
            {
                Info = new RawDictionary(ref reader, data, maxKeys);
            }
            else
            {
                reader.Skip();
            }

            _entries.Add(new RawEntry(key, data[valueStart..(int)reader.BytesConsumed]));
        }

        Bytes = data[start..(int)reader.BytesConsumed];
    }

    /// <summary>The whole dictionary as it was encoded.</summary>
    public ReadOnlyMemory<byte> Bytes { get; }

    public IReadOnlyList<RawEntry> Entries => _entries;

    /// <summary>The dictionary under <c>info</c>. It is most of a torrent, so it is read in the same pass.</summary>
    public RawDictionary? Info { get; }

    /// <summary>The encoded value under a key; empty if there is none.</summary>
    public ReadOnlySpan<byte> this[scoped ReadOnlySpan<byte> key]
    {
        get
        {
            foreach (RawEntry entry in _entries)
            {
                if (entry.Is(key))
                {
                    return entry.Value.Span;
                }
            }

            return [];
        }
    }

    /// <summary>Reads the dictionary that the data starts with.</summary>
    /// <exception cref="BencodeException">It is not bencode, or is over a limit.</exception>
    public static RawDictionary Read(ReadOnlyMemory<byte> data, int maxKeys)
    {
        BencodeReader reader = ReaderOn(data.Span);
        return new RawDictionary(ref reader, data, maxKeys);
    }

    /// <summary>A reader that stands on a value's first token, or on none if the value is missing.</summary>
    public static BencodeReader ReaderOn(ReadOnlySpan<byte> value)
    {
        var reader = new BencodeReader(value, Limits);
        if (!value.IsEmpty)
        {
            reader.Read();
        }

        return reader;
    }

    public bool Has(ReadOnlySpan<byte> key) => !this[key].IsEmpty;

    public bool TryGetInt64(ReadOnlySpan<byte> key, out long value) => ReaderOn(this[key]).TryGetInt64(out value);

    /// <summary>The string under a key; empty if there is none.</summary>
    public ReadOnlySpan<byte> BytesOf(scoped ReadOnlySpan<byte> key) =>
        ReaderOn(this[key]) is { TokenType: BencodeTokenType.String } reader ? reader.ValueSpan : [];

    /// <summary>The string under a key as UTF-8 or, if it is not that, in the legacy encoding; null if it is empty or missing.</summary>
    public string? TextOf(ReadOnlySpan<byte> key, Encoding? legacy = null)
    {
        ReadOnlySpan<byte> bytes = BytesOf(key);
        Encoding encoding = legacy is null || Utf8.IsValid(bytes) ? Encoding.UTF8 : legacy;
        return bytes.IsEmpty ? null : encoding.GetString(bytes[..Math.Min(bytes.Length, MetadataLimits.MaxTextBytes)]);
    }
}
