using System.Buffers;
using System.Globalization;
using System.Text;

namespace Spate.Bencode;

/// <summary>Spells the steps of a path for error messages, in printable ASCII and at a bounded length.</summary>
internal static class BencodePath
{
    public const string Root = "$";
    private const int LongestShownKey = 64;

    private static readonly SearchValues<byte> Punctuation = SearchValues.Create(" .[]\"\\"u8);

    public static string Index(long index) => string.Create(CultureInfo.InvariantCulture, $"[{index}]");

    public static string Key(ReadOnlySpan<byte> key)
    {
        bool plain = key.Length is > 0 and <= LongestShownKey
            && !key.ContainsAnyExceptInRange((byte)' ', (byte)'~')
            && !key.ContainsAny(Punctuation);
        return plain ? "." + Encoding.ASCII.GetString(key) : $"[{Quote(key)}]";
    }

    public static string Quote(ReadOnlySpan<byte> key)
    {
        var text = new StringBuilder("\"");
        foreach (byte b in key[..Math.Min(key.Length, LongestShownKey)])
        {
            if (b is < (byte)' ' or > (byte)'~' or (byte)'"' or (byte)'\\')
            {
                text.Append(CultureInfo.InvariantCulture, $"\\x{b:x2}");
            }
            else
            {
                text.Append((char)b);
            }
        }

        return text.Append(key.Length > LongestShownKey ? "...\"" : "\"").ToString();
    }
}
