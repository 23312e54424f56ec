using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Spate.Metadata.Links;

namespace Spate.Metadata;

/// <summary>The 20 bytes by which peers, trackers and the DHT know a torrent: its v1 hash, or its v2 hash cut short.</summary>
public readonly struct InfoHash : IEquatable<InfoHash>
{
    /// <summary>The number of bytes in the hash.</summary>
    public const int Length = 20;

    private readonly Digest _digest;

    /// <summary>Copies a hash from exactly 20 bytes.</summary>
    /// <exception cref="ArgumentOutOfRangeException">There are more or fewer.</exception>
    public InfoHash(ReadOnlySpan<byte> bytes)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(bytes.Length, Length, nameof(bytes));
        bytes.CopyTo(_digest);
    }

    /// <summary>The hash's bytes.</summary>
    [UnscopedRef]
    public ReadOnlySpan<byte> Span => _digest;

    /// <summary>Reads 40 hex digits or 32 base32 characters, in either case.</summary>
    /// <exception cref="FormatException">The text is something else.</exception>
    public static InfoHash Parse(string text) => TryParse(text, out InfoHash hash)
        ? hash
        : throw new FormatException($"{SavedText.Quote(text ?? "")} is not 40 hex digits or 32 base32 characters.");

    /// <summary>Like <see cref="Parse"/>, but answers bad text with false.</summary>
    public static bool TryParse([NotNullWhen(true)] string? text, out InfoHash hash)
    {
        InfoHash? read = text is null ? null : HashText.V1(text.Trim());
        hash = read ?? default;
        return read is not null;
    }

    /// <inheritdoc/>
    public bool Equals(InfoHash other) => Span.SequenceEqual(other.Span);

    /// <inheritdoc/>
    public override bool Equals(object? obj) => obj is InfoHash other && Equals(other);

    /// <inheritdoc/>
    public override int GetHashCode()
    {
        var code = new HashCode();
        code.AddBytes(Span);
        return code.ToHashCode();
    }

    /// <summary>The hash in lower-case hex.</summary>
    public override string ToString() => Convert.ToHexStringLower(Span);

    /// <summary>Whether two hashes are the same.</summary>
    public static bool operator ==(InfoHash left, InfoHash right) => left.Equals(right);

    /// <summary>Whether two hashes differ.</summary>
    public static bool operator !=(InfoHash left, InfoHash right) => !left.Equals(right);

    [InlineArray(Length)]
    private struct Digest
    {
        private byte _first;
    }
}
