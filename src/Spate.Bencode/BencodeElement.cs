using System.Diagnostics.CodeAnalysis;
using System.Numerics;
using System.Text;
using Spate.Bencode.Document;
using Spate.Bencode.Reading;

namespace Spate.Bencode;

/// <summary>
/// One value of a <see cref="BencodeDocument"/>. The indexer, <c>TryGet…</c> and <c>Enumerate…</c> never throw for data of
/// the wrong shape; <c>Get…</c> throws a <see cref="BencodeException"/> that gives the path. Of repeated keys, the first counts.
/// </summary>
public readonly struct BencodeElement
{
    private readonly BencodeDocument? _document;
    private readonly int _index;

    internal BencodeElement(BencodeDocument? document, int index)
    {
        _document = document;
        _index = index;
    }

    /// <summary>What kind of value this is.</summary>
    public BencodeValueKind ValueKind => _document is null ? BencodeValueKind.Undefined : _document.Data.Span[Row.Start] switch
    {
        (byte)'i' => BencodeValueKind.Integer,
        (byte)'l' => BencodeValueKind.List,
        (byte)'d' => BencodeValueKind.Dictionary,
        _ => BencodeValueKind.String,
    };

    /// <summary>False for the result of looking up a key that is not there.</summary>
    public bool Exists => _document is not null;

    /// <summary>The value exactly as it was encoded, which is what an info hash is taken over.</summary>
    public ReadOnlyMemory<byte> RawMemory => _document is null ? default : _document.Data[Row.Start..Row.End];

    /// <inheritdoc cref="RawMemory"/>
    public ReadOnlySpan<byte> RawBytes => RawMemory.Span;

    /// <summary>Where the value starts in the document's data.</summary>
    public int Offset => _document is null ? 0 : Row.Start;

    private Row Row => _document!.RowAt(_index);

    private ReadOnlyMemory<byte> Content => _document!.Data[Row.ContentStart..Row.End];

    /// <summary>The value under a key, or an undefined element, so that look-ups chain: <c>root["a"u8]["id"u8]</c>.</summary>
    public BencodeElement this[ReadOnlySpan<byte> key]
    {
        get
        {
            if (ValueKind == BencodeValueKind.Dictionary)
            {
                ReadOnlySpan<byte> data = _document!.Data.Span;
                for (int i = _index + 1, end = _index + Row.RowCount; i < end; i += 1 + _document.RowAt(i + 1).RowCount)
                {
                    Row row = _document.RowAt(i);
                    if (data[row.ContentStart..row.End].SequenceEqual(key))
                    {
                        return new BencodeElement(_document, i + 1);
                    }
                }
            }

            return default;
        }
    }

    /// <summary>The item of a list at an index, or an undefined element. It walks the list, so enumerate to visit them all.</summary>
    public BencodeElement this[int index]
    {
        get
        {
            foreach (BencodeElement item in EnumerateList())
            {
                if (index-- == 0)
                {
                    return item;
                }
            }

            return default;
        }
    }

    /// <summary>The items of a list; none for any other kind.</summary>
    public BencodeListEnumerator EnumerateList() =>
        ValueKind == BencodeValueKind.List ? new(_document, _index + 1, _index + Row.RowCount) : default;

    /// <summary>The entries of a dictionary; none for any other kind.</summary>
    public BencodeDictionaryEnumerator EnumerateDictionary() =>
        ValueKind == BencodeValueKind.Dictionary ? new(_document, _index + 1, _index + Row.RowCount) : default;

    /// <summary>Counts the items of a list or the entries of a dictionary, by walking them; zero for any other kind.</summary>
    public int GetCount()
    {
        int count = 0;
        for (int i = _index + 1, end = Exists ? _index + Row.RowCount : 0; i < end; i += _document!.RowAt(i).RowCount)
        {
            count++;
        }

        return ValueKind == BencodeValueKind.Dictionary ? count / 2 : count;
    }

    /// <summary>Whether this is a string of exactly these bytes.</summary>
    public bool ValueEquals(ReadOnlySpan<byte> bytes) => TryGetBytes(out ReadOnlySpan<byte> own) && own.SequenceEqual(bytes);

    /// <summary>Gets the value if it is an integer that fits.</summary>
    public bool TryGetInt64(out long value)
    {
        value = 0;
        return ValueKind == BencodeValueKind.Integer && Token.TryParse(Content.Span[..^1], out value);
    }

    /// <inheritdoc cref="TryGetInt64(out long)"/>
    public bool TryGetInt32(out int value)
    {
        bool fits = TryGetInt64(out long wide) && wide is >= int.MinValue and <= int.MaxValue;
        value = fits ? (int)wide : 0;
        return fits;
    }

    /// <summary>Gets the bytes if this is a string.</summary>
    public bool TryGetMemory(out ReadOnlyMemory<byte> value)
    {
        bool isString = ValueKind == BencodeValueKind.String;
        value = isString ? Content : default;
        return isString;
    }

    /// <inheritdoc cref="TryGetMemory(out ReadOnlyMemory{byte})"/>
    public bool TryGetBytes(out ReadOnlySpan<byte> value)
    {
        bool isString = TryGetMemory(out ReadOnlyMemory<byte> memory);
        value = memory.Span;
        return isString;
    }

    /// <summary>Gets UTF-8 text if this is a string; invalid bytes become U+FFFD.</summary>
    public bool TryGetString([NotNullWhen(true)] out string? value)
    {
        value = TryGetBytes(out ReadOnlySpan<byte> bytes) ? Encoding.UTF8.GetString(bytes) : null;
        return value is not null;
    }

    /// <summary>Gets the value under a key, of whatever kind.</summary>
    public bool TryGetProperty(scoped ReadOnlySpan<byte> key, out BencodeElement value) => (value = this[key]).Exists;

    /// <summary>Gets the value under a key if it is a list.</summary>
    public bool TryGetList(scoped ReadOnlySpan<byte> key, out BencodeElement value) => this[key].Is(BencodeValueKind.List, out value);

    /// <summary>Gets the value under a key if it is a dictionary.</summary>
    public bool TryGetDictionary(scoped ReadOnlySpan<byte> key, out BencodeElement value) =>
        this[key].Is(BencodeValueKind.Dictionary, out value);

    /// <summary>Gets the value under a key if it is an integer that fits.</summary>
    public bool TryGetInt64(scoped ReadOnlySpan<byte> key, out long value) => this[key].TryGetInt64(out value);

    /// <summary>Gets the value under a key if it is an integer that fits.</summary>
    public bool TryGetInt32(scoped ReadOnlySpan<byte> key, out int value) => this[key].TryGetInt32(out value);

    /// <summary>Gets the bytes under a key if they are a string.</summary>
    public bool TryGetBytes(scoped ReadOnlySpan<byte> key, out ReadOnlySpan<byte> value) => this[key].TryGetBytes(out value);

    /// <summary>Gets the bytes under a key if they are a string.</summary>
    public bool TryGetMemory(scoped ReadOnlySpan<byte> key, out ReadOnlyMemory<byte> value) => this[key].TryGetMemory(out value);

    /// <summary>Gets the UTF-8 text under a key if it is a string; invalid bytes become U+FFFD.</summary>
    public bool TryGetString(scoped ReadOnlySpan<byte> key, [NotNullWhen(true)] out string? value) => this[key].TryGetString(out value);

    /// <summary>Gets the value under a key that must be there.</summary>
    public BencodeElement GetProperty(ReadOnlySpan<byte> key) =>
        TryGetProperty(key, out BencodeElement value) ? value
        : throw (ValueKind == BencodeValueKind.Dictionary ? Error(ReadErrors.MissingKey(key)) : Mismatch("a dictionary"));

    /// <summary>Gets an integer that fits 64 bits.</summary>
    public long GetInt64() => TryGetInt64(out long value) ? value : throw NoInteger(64);

    /// <summary>Gets an integer that fits 32 bits.</summary>
    public int GetInt32() => TryGetInt32(out int value) ? value : throw NoInteger(32);

    /// <summary>Gets an integer of any size.</summary>
    public BigInteger GetBigInteger() =>
        ValueKind == BencodeValueKind.Integer ? Token.ParseBig(Content.Span[..^1]) : throw Mismatch("an integer");

    /// <summary>Gets the bytes of a string.</summary>
    public ReadOnlySpan<byte> GetBytes() => GetMemory().Span;

    /// <summary>Gets the bytes of a string, as a slice of the document's data.</summary>
    public ReadOnlyMemory<byte> GetMemory() => TryGetMemory(out ReadOnlyMemory<byte> value) ? value : throw Mismatch("a string");

    /// <summary>Gets a string as UTF-8 text; invalid bytes become U+FFFD.</summary>
    public string GetString() => Encoding.UTF8.GetString(GetBytes());

    private bool Is(BencodeValueKind kind, out BencodeElement value) => (value = ValueKind == kind ? this : default).Exists;

    private BencodeException NoInteger(int bits) =>
        ValueKind == BencodeValueKind.Integer ? Error(ReadErrors.TooWide(bits)) : Mismatch("an integer");

    private BencodeException Mismatch(string expected) => Error(ReadErrors.Mismatch(expected, ValueKind));

    private BencodeException Error(string reason) => _document is null
        ? new BencodeException(reason + ".")
        : new BencodeException(reason, Offset, Grammar.Replay(_document.Data.Span, Offset + 1).Path());
}
