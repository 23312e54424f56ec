using System.Globalization;
using System.Net;

namespace Spate.Transports.Blocklists;

/// <summary>Reads one line of a blocklist, in any of the formats in use.</summary>
internal static class BlocklistLine
{
    // In eMule's lists, a range with a level above this is allowed.
    private const int HighestBlockedLevel = 127;

    /// <summary>False if the line makes no sense. The range is null for a comment, or an entry that blocks nothing.</summary>
    public static bool TryParse(ReadOnlySpan<char> line, out AddressRange? range)
    {
        range = null;
        line = line.Trim().TrimStart('\uFEFF');
        if (line.IsEmpty || line[0] is '#' or ';' || line.StartsWith("//"))
        {
            return true;
        }

        int comment = line.IndexOfAny('#', ';');
        return TryRange(comment < 0 ? line : line[..comment], out range) || TryEMule(line, out range) || TryP2P(line, out range);
    }

    // "001.002.003.000 - 001.002.003.255 , 000 , Name", or with a comma for the dash.
    private static bool TryEMule(ReadOnlySpan<char> line, out AddressRange? range)
    {
        range = null;
        Span<Range> fields = stackalloc Range[4];
        int count = line.Split(fields, ',');
        if (count < 2)
        {
            return false;
        }

        int levelField = TryBetween(line[fields[0]], line[fields[1]], out range) ? 2 : 1;
        if (levelField == 1 && !TryRange(line[fields[0]], out range))
        {
            return false;
        }

        if (levelField < count && TryNumber(line[fields[levelField]], out int level) && level > HighestBlockedLevel)
        {
            range = null;
        }

        return true;
    }

    // "Name: which may hold colons:1.2.3.0-1.2.3.255". So may an IPv6 range, so each colon is tried from the left.
    private static bool TryP2P(ReadOnlySpan<char> line, out AddressRange? range)
    {
        range = null;
        for (int colon; (colon = line.IndexOf(':')) >= 0;)
        {
            line = line[(colon + 1)..];
            if (line.Contains('-') && TryRange(line, out range))
            {
                return true;
            }
        }

        return false;
    }

    // An address, "first-last" or "address/bits".
    private static bool TryRange(ReadOnlySpan<char> text, out AddressRange? range)
    {
        range = null;
        int mark = text.IndexOfAny('-', '/');
        if (mark < 0 || text[mark] == '-')
        {
            return TryBetween(mark < 0 ? text : text[..mark], text[(mark + 1)..], out range);
        }

        int width = text[..mark].Contains(':') ? 128 : 32;
        if (!TryAddress(text[..mark], out UInt128 address) || !TryNumber(text[(mark + 1)..], out int bits) || bits > width)
        {
            return false;
        }

        UInt128 hostPart = width - bits == 128 ? UInt128.MaxValue : (UInt128.One << (width - bits)) - 1;
        range = new AddressRange(address & ~hostPart, address | hostPart);
        return true;
    }

    private static bool TryBetween(ReadOnlySpan<char> from, ReadOnlySpan<char> to, out AddressRange? range)
    {
        range = from.Contains(':') == to.Contains(':') && TryAddress(from, out UInt128 first) && TryAddress(to, out UInt128 last)
            ? new AddressRange(UInt128.Min(first, last), UInt128.Max(first, last))
            : null;
        return range is not null;
    }

    private static bool TryAddress(ReadOnlySpan<char> text, out UInt128 number)
    {
        number = 0;
        text = text.Trim();
        if (text.Contains(':'))
        {
            bool parsed = IPAddress.TryParse(text, out IPAddress? address);
            number = parsed ? AddressRange.Number(address!) : 0;
            return parsed;
        }

        // IPAddress would read eMule's leading zeros as octal.
        (uint v4, int parts) = (0, 0);
        foreach (Range part in text.Split('.'))
        {
            if (!byte.TryParse(text[part], NumberStyles.None, CultureInfo.InvariantCulture, out byte value))
            {
                return false;
            }

            (v4, parts) = ((v4 << 8) | value, parts + 1);
        }

        number = AddressRange.Number(v4);
        return parts == 4;
    }

    private static bool TryNumber(ReadOnlySpan<char> text, out int number) =>
        int.TryParse(text.Trim(), NumberStyles.None, CultureInfo.InvariantCulture, out number);
}
