using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Spate.Metadata.Links;

namespace Spate.Metadata;

/// <summary>The SHA-256 of a v2 or hybrid torrent's info dictionary (BEP 52).</summary>
public readonly struct InfoHashV2 : IEquatable<InfoHashV2>
{
    /// <summary>The number of bytes in the hash.</summary>
    public const int Length = 32;

    private readonly Digest _digest;

    /// <summary>Copies a hash from exactly 32 bytes.</summary>
    /// <exception cref="ArgumentOutOfRangeException">There are more or fewer.</exception>
    public InfoHashV2(ReadOnlySpan<byte> bytes)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(bytes.Length, Length, nameof(bytes));
        bytes.CopyTo(_digest);
    }

    /// <summary>The hash's bytes.</summary>
    [UnscopedRef]
    public ReadOnlySpan<byte> Span => _digest;

    /// <summary>Reads 64 hex digits, in either case.</summary>
    /// <exception cref="FormatException">The text is something else.</exception>
    public static InfoHashV2 Parse(string text) => TryParse(text, out InfoHashV2 hash)
        ? hash
        : throw new FormatException($"{SavedText.Quote(text ?? "")} is not 64 hex digits.");

    /// <summary>Like <see cref="Parse"/>, but answers bad text with false.</summary>
    public static bool TryParse([NotNullWhen(true)] string? text, out InfoHashV2 hash)
    {
        InfoHashV2? read = text is null ? null : HashText.V2(text.Trim());
        hash = read ?? default;
        return read is not null;
    }

    /// <inheritdoc/>
    public bool Equals(InfoHashV2 other) => Span.SequenceEqual(other.Span);

    /// <inheritdoc/>
    public override bool Equals(object? obj) => obj is InfoHashV2 other && Equals(other);

    /// <inheritdoc/>
    public override int GetHashCode()
    {
        var code = new HashCode();
        code.AddBytes(Span);
        return code.ToHashCode();
    }

    /// <summary>The first 20 bytes, which stand for the torrent in handshakes, at trackers and in the DHT.</summary>
    public InfoHash Truncate() => new(Span[..InfoHash.Length]);

    /// <summary>The hash in lower-case hex.</summary>
    public override string ToString() => Convert.ToHexStringLower(Span);

    /// <summary>Whether two hashes are the same.</summary>
    public static bool operator ==(InfoHashV2 left, InfoHashV2 right) => left.Equals(right);

    /// <summary>Whether two hashes differ.</summary>
    public static bool operator !=(InfoHashV2 left, InfoHashV2 right) => !left.Equals(right);

    [InlineArray(Length)]
    private struct Digest
    {
        private byte _first;
    }
}
