using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;

namespace Spate.Metadata;

/// <summary>The SHA-256 of a v2 or hybrid torrent's info dictionary (BEP 52).</summary>
public readonly struct InfoHashV2 : IEquatable<InfoHashV2>
{
    /// <summary>The number of bytes in the hash.</summary>
    public const int Length = 32;

    private readonly Digest _digest;

    /// <summary>Copies a hash from exactly 32 bytes.</summary>
    public InfoHashV2(ReadOnlySpan<byte> bytes)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(bytes.Length, Length, nameof(bytes));
        bytes.CopyTo(_digest);
    }

    /// <summary>The hash's bytes.</summary>
    [UnscopedRef]
    public ReadOnlySpan<byte> Span => _digest;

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
