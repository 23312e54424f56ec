namespace Spate.Bencode;

/// <summary>What a reader, document, tree or serializer accepts. The default is lenient.</summary>
public readonly record struct BencodeReaderOptions
{
    internal const int DefaultMaxDepth = 100;

    /// <summary>
    /// Accept canonical form only: keys sorted and unique, no leading zeros, no <c>-0</c>, and nothing after the value
    /// unless <see cref="AllowMultipleValues"/> is set.
    /// </summary>
    public bool Strict { get; init; }

    /// <summary>Let a reader go on to the next top-level value instead of stopping after the first.</summary>
    public bool AllowMultipleValues { get; init; }

    /// <summary>How many lists and dictionaries may be open at once, up to 1024. Zero means 100.</summary>
    public int MaxDepth { get; init => field = InRange(value, ContainerStack.Capacity); }

    /// <summary>How many keys and values, containers included, one top-level value may hold. Zero means no limit.</summary>
    public int MaxTokens { get; init => field = InRange(value, int.MaxValue); }

    /// <summary>The most bytes in one string or key. Zero means no limit.</summary>
    public int MaxStringLength { get; init => field = InRange(value, int.MaxValue); }

    /// <summary>The most bytes in one top-level value. Zero means no limit, or 32 MiB when a stream is read.</summary>
    public int MaxLength { get; init => field = InRange(value, int.MaxValue); }

    private static int InRange(int value, int most)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(value);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(value, most);
        return value;
    }
}
