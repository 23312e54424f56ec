using System.Globalization;

namespace Spate.Shared;

/// <summary>Sizes as people write and read them. The command line and the server each compile this file.</summary>
internal static class ByteSize
{
    private static readonly string[] Units = ["B", "KiB", "MiB", "GiB", "TiB", "PiB"];

    public static string Format(double bytes)
    {
        int unit = 0;
        for (; bytes >= 1024 && unit < Units.Length - 1; unit++)
        {
            bytes /= 1024;
        }

        // Whole numbers are formatted many times faster than fractions, which shows in a list of many files.
        long rounded = (long)Math.Round(unit == 0 ? bytes : bytes * 10, MidpointRounding.AwayFromZero);
        return unit == 0
            ? string.Create(CultureInfo.InvariantCulture, $"{rounded} B")
            : string.Create(CultureInfo.InvariantCulture, $"{rounded / 10}.{rounded % 10} {Units[unit]}");
    }

    /// <summary>Reads <c>16384</c>, <c>1MiB</c> or <c>5MB</c>. A bare <c>k</c>, <c>M</c> or <c>G</c> is binary.</summary>
    public static bool TryParse(string text, out long bytes)
    {
        bytes = 0;
        text = text.Trim().ToUpperInvariant();
        int digits = text.Length - text.AsSpan().TrimStart("0123456789.").Length;
        string unit = text[digits..].TrimStart();
        int power = unit is "" or "B" ? 0 : "KMGT".IndexOf(unit[0], StringComparison.Ordinal) + 1;
        bool known = unit is "" or "B" || (power > 0 && unit[1..] is "" or "B" or "IB");
        if (!known
            || !double.TryParse(text.AsSpan(0, digits), NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out double number))
        {
            return false;
        }

        double size = number * Math.Pow(unit.Length == 2 ? 1000 : 1024, power);
        bytes = (long)size;
        return size < long.MaxValue;
    }
}
