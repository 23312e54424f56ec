using System.Globalization;
using System.Text;

namespace Spate.Transports;

internal static class PercentEncoding
{
    /// <summary>Escapes bytes that need not be text, for a URL's path or query.</summary>
    public static StringBuilder AppendEscaped(this StringBuilder text, ReadOnlySpan<byte> bytes)
    {
        foreach (byte value in bytes)
        {
            if (char.IsAsciiLetterOrDigit((char)value) || (char)value is '-' or '.' or '_' or '~')
            {
                text.Append((char)value);
            }
            else
            {
                text.Append(CultureInfo.InvariantCulture, $"%{value:X2}");
            }
        }

        return text;
    }
}
