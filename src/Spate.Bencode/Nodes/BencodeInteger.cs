using System.Globalization;
using System.Numerics;
using Spate.Bencode.Reading;

namespace Spate.Bencode.Nodes;

/// <summary>A whole number of any size. It is immutable.</summary>
public sealed class BencodeInteger(BigInteger value) : BencodeNode
{
    /// <summary>The number.</summary>
    public BigInteger Value { get; } = value;

    /// <inheritdoc/>
    public override BencodeValueKind ValueKind => BencodeValueKind.Integer;

    private bool FitsInt64 => Value.GetBitLength() < 64;

    /// <inheritdoc/>
    public override void WriteTo(ref BencodeWriter writer)
    {
        if (FitsInt64)
        {
            writer.WriteInteger((long)Value);
        }
        else
        {
            writer.WriteBigInteger(Value);
        }
    }

    /// <inheritdoc/>
    public override bool Equals(object? obj) => obj is BencodeInteger other && Value == other.Value;

    /// <inheritdoc/>
    public override int GetHashCode() => Value.GetHashCode();

    /// <summary>The number in decimal.</summary>
    public override string ToString() => Value.ToString(CultureInfo.InvariantCulture);

    internal long ToInt64(BencodeString? key) => FitsInt64 ? (long)Value : throw Error(ReadErrors.TooWide(64), key);
}
