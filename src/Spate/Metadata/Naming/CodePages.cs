using System.Globalization;
using System.Text;
using Spate.Metadata.Parsing;

namespace Spate.Metadata.Naming;

internal static class CodePages
{
    private const int Western = 1252;

    public static Encoding Windows1252 => CodePagesEncodingProvider.Instance.GetEncoding(Western)!;

    /// <summary>The legacy encoding that <c>encoding</c> or <c>codepage</c> names; null for Unicode and the unknown.</summary>
    public static Encoding? DeclaredIn(RawDictionary dictionary) =>
        (dictionary.TextOf("encoding"u8) is { } name ? ByName(name.Trim().ToUpperInvariant()) : null)
        ?? (dictionary.TryGetInt64("codepage"u8, out long number) ? ByNumber(number) : null);

    private static Encoding? ByName(string name) => name switch
    {
        "UTF-8" or "UTF8" or "" => null,
        "ISO-8859-1" or "ISO8859-1" or "LATIN1" or "LATIN-1" => ByNumber(Western),
        "EUC-KR" or "EUCKR" or "UHC" => ByNumber(949),
        "SHIFTJIS" or "WINDOWS-31J" => ByNumber(932),
        _ => ByNumber(CodePagesEncodingProvider.Instance.GetEncoding(name)?.CodePage ?? NumberIn(name)),
    };

    // CP1251, MS936, WIN-1250, windows1252 or just the number.
    private static int NumberIn(string name) =>
        int.TryParse(name.AsSpan().TrimStart("CDIMNOPSW-_ "), NumberStyles.None, CultureInfo.InvariantCulture, out int number) ? number : 0;

    private static Encoding? ByNumber(long number) => number is > 0 and <= ushort.MaxValue
        ? CodePagesEncodingProvider.Instance.GetEncoding(
            (int)number, EncoderFallback.ReplacementFallback, new DecoderReplacementFallback("\ufffd"))
        : null;
}
