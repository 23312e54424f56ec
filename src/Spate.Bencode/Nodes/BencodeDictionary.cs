using System.Collections;
using System.Diagnostics.CodeAnalysis;
using Spate.Bencode.Reading;

namespace Spate.Bencode.Nodes;

/// <summary>
/// Values under byte-string keys, kept in canonical order. <c>Get…</c> and the indexer throw a <see cref="BencodeException"/>
/// that names the key when it is missing or holds another kind of value.
/// </summary>
public sealed class BencodeDictionary : BencodeNode, IReadOnlyDictionary<BencodeString, BencodeNode>
{
    private readonly SortedDictionary<BencodeString, BencodeNode> _entries = new(BencodeString.Comparer);

    /// <inheritdoc/>
    public override BencodeValueKind ValueKind => BencodeValueKind.Dictionary;

    /// <inheritdoc/>
    public int Count => _entries.Count;

    /// <inheritdoc/>
    public IEnumerable<BencodeString> Keys => _entries.Keys;

    /// <inheritdoc/>
    public IEnumerable<BencodeNode> Values => _entries.Values;

    BencodeNode IReadOnlyDictionary<BencodeString, BencodeNode>.this[BencodeString key] => _entries[key];

    /// <summary>Adds a key that must not be there yet.</summary>
    public void Add(BencodeString key, BencodeNode value)
    {
        if (!TryAdd(key, value))
        {
            throw new ArgumentException($"The key {BencodePath.Quote(key.Bytes.Span)} is already there.", nameof(key));
        }
    }

    /// <summary>Adds a key unless it is there already.</summary>
    public bool TryAdd(BencodeString key, BencodeNode value) =>
        _entries.TryAdd(key, value ?? throw new ArgumentNullException(nameof(value)));

    /// <summary>Removes a key; false if it was not there.</summary>
    public bool Remove(BencodeString key) => _entries.Remove(key);

    /// <summary>Removes every key.</summary>
    public void Clear() => _entries.Clear();

    /// <inheritdoc/>
    public bool ContainsKey(BencodeString key) => _entries.ContainsKey(key);

    /// <inheritdoc/>
    public bool TryGetValue(BencodeString key, [MaybeNullWhen(false)] out BencodeNode value) => _entries.TryGetValue(key, out value);

    /// <summary>Gets the value under a key if it is of this kind.</summary>
    public bool TryGet<T>(BencodeString key, [NotNullWhen(true)] out T? value)
        where T : BencodeNode
    {
        value = _entries.GetValueOrDefault(key) as T;
        return value is not null;
    }

    /// <summary>Gets the integer under a key, which must fit 64 bits.</summary>
    public long GetInt64(BencodeString key) => Get<BencodeInteger>(key).ToInt64(key);

    /// <summary>Gets the string under a key as UTF-8 text; invalid bytes become U+FFFD.</summary>
    public string GetString(BencodeString key) => Get<BencodeString>(key).ToString();

    /// <summary>Gets the bytes of the string under a key.</summary>
    public ReadOnlyMemory<byte> GetBytes(BencodeString key) => Get<BencodeString>(key).Bytes;

    /// <summary>Gets the list under a key.</summary>
    public BencodeList GetList(BencodeString key) => Get<BencodeList>(key);

    /// <summary>Gets the dictionary under a key.</summary>
    public BencodeDictionary GetDictionary(BencodeString key) => Get<BencodeDictionary>(key);

    /// <inheritdoc/>
    public IEnumerator<KeyValuePair<BencodeString, BencodeNode>> GetEnumerator() => _entries.GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    /// <inheritdoc/>
    public override void WriteTo(ref BencodeWriter writer)
    {
        writer.WriteStartDictionary();
        foreach ((BencodeString key, BencodeNode value) in _entries)
        {
            writer.WriteKey(key.Bytes.Span);
            value.WriteTo(ref writer);
        }

        writer.WriteEndDictionary();
    }

    internal T Get<T>(BencodeString key)
        where T : BencodeNode
    {
        return _entries.TryGetValue(key, out BencodeNode? value)
            ? value.As<T>(key)
            : throw Error(ReadErrors.MissingKey(key.Bytes.Span), null);
    }

    internal void Set(BencodeString key, BencodeNode value) => _entries[key] = value ?? throw new ArgumentNullException(nameof(value));
}
