using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Text;

namespace Spate.Bencode.Reading;

/// <summary>Finds where integers and strings end, knowing nothing of what surrounds them.</summary>
internal static class Token
{
    /// <summary>Bounds the work of parsing one number, and what must be buffered before a token's size is known.</summary>
    public const int MaxDigits = 1024;

    /// <summary>Enough bytes to hold any integer, or any string's length, or to show that it is too long.</summary>
    public const int MaxHeaderLength = MaxDigits + 3;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsDigit(byte b) => (uint)(b - '0') <= 9;

    /// <summary>Scans the integer that <paramref name="data"/> starts with; <paramref name="end"/> is the index of its 'e'.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ReadStatus ScanInteger(ReadOnlySpan<byte> data, out int end)
    {
        int first = data.Length > 1 && data[1] == '-' ? 2 : 1;
        int i = first;
        while ((uint)i < (uint)data.Length && IsDigit(data[i]))
        {
            i++;
        }

        end = i;
        return i - first > MaxDigits ? ReadStatus.NumberTooLong
            : (uint)i >= (uint)data.Length ? ReadStatus.Truncated
            : data[i] != 'e' || i == first ? ReadStatus.BadInteger
            : ReadStatus.Token;
    }

    /// <summary>Scans the length that <paramref name="data"/> starts with; <paramref name="header"/> includes the colon.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ReadStatus ScanLength(ReadOnlySpan<byte> data, int limit, out int header, out int length)
    {
        long value = 0;
        int i = 0;
        while ((uint)i < (uint)data.Length && IsDigit(data[i]) && value <= limit)
        {
            value = (value * 10) + (data[i++] - '0');
        }

        header = i + 1;
        length = (int)value;
        return i > MaxDigits ? ReadStatus.NumberTooLong
            : value > limit ? ReadStatus.StringTooLong
            : (uint)i >= (uint)data.Length ? ReadStatus.Truncated
            : data[i] != ':' ? ReadStatus.BadLength
            : ReadStatus.Token;
    }

    public static bool IsCanonical(ReadOnlySpan<byte> number) => number is not ([(byte)'0', _, ..] or [(byte)'-', (byte)'0', ..]);

    public static BigInteger ParseBig(ReadOnlySpan<byte> digits) =>
        TryParse(digits, out long small) ? small : BigInteger.Parse(Encoding.ASCII.GetString(digits), CultureInfo.InvariantCulture);

    /// <summary>Parses digits that <see cref="ScanInteger"/> has accepted.</summary>
    public static bool TryParse(ReadOnlySpan<byte> digits, out long value)
    {
        if (digits.Length is 0 or > 18 || digits[0] == '-')
        {
            return long.TryParse(digits, CultureInfo.InvariantCulture, out value);
        }

        long sum = 0;
        foreach (byte digit in digits)
        {
            sum = (sum * 10) + (digit - '0');
        }

        value = sum;
        return true;
    }
}
