namespace Spate.Bencode;

/// <summary>One entry of a dictionary in a <see cref="BencodeDocument"/>.</summary>
public readonly struct BencodeProperty
{
    private readonly BencodeElement _key;

    internal BencodeProperty(BencodeElement key, BencodeElement value)
    {
        _key = key;
        Value = value;
    }

    /// <summary>The key's bytes.</summary>
    public ReadOnlySpan<byte> Key => _key.GetBytes();

    /// <summary>The key's bytes, as a slice of the document's data.</summary>
    public ReadOnlyMemory<byte> KeyMemory => _key.GetMemory();

    /// <summary>The key as UTF-8 text; invalid bytes become U+FFFD.</summary>
    public string Name => _key.GetString();

    /// <summary>The value under the key.</summary>
    public BencodeElement Value { get; }
}
