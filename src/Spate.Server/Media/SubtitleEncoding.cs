using System.Text;
using System.Text.Unicode;
using UtfUnknown;

namespace Spate.Server.Media;

/// <summary>
/// Subtitle files do not say their encoding. This goes by a mark, by valid UTF-8, by the language in the name, and last by statistics.
/// </summary>
internal static class SubtitleEncoding
{
    private const int Western = 1252;

    public static string Decode(byte[] bytes, string? language)
    {
        using var reader = new StreamReader(new MemoryStream(bytes), Guess(bytes, language), detectEncodingFromByteOrderMarks: true);
        return reader.ReadToEnd();
    }

    private static Encoding Guess(byte[] bytes, string? language)
    {
        if (TextEncodings.Utf16In(bytes) is { } wide)
        {
            return wide;
        }

        if (Utf8.IsValid(bytes))
        {
            return Encoding.UTF8;
        }

        // Times and numbers would only blur the statistics.
        byte[] words =
            Encoding.Latin1.GetBytes(string.Join('\n', Encoding.Latin1.GetString(bytes).Split('\n').Where(line => !Ascii.IsValid(line))));
        int? detected = CharsetDetector.DetectFromBytes(words).Detected is { Confidence: > 0.3f, Encoding: { } found }
            ? found.CodePage
            : null;
        int[] usual = UsualFor(language);
        int page = usual.Length > 0 && !usual.Contains(detected ?? 0) ? usual[0] : detected ?? Western;

        // Files that pass for Latin-1 or Latin-9 were nearly always written on Windows, and use its quotes and dashes.
        page = page is 28591 or 28605 or 28593 ? Western : page;
        return CodePagesEncodingProvider.Instance.GetEncoding(page) ?? Encoding.GetEncoding(page);
    }

    /// <summary>The code pages in use for a language, the commonest first. English and unknown languages give no hint.</summary>
    private static int[] UsualFor(string? language) => language switch
    {
        "da" or "de" or "es" or "fi" or "fr" or "it" or "nl" or "no" or "pt" or "sv" => [Western],
        "cs" or "hr" or "hu" or "pl" or "ro" or "sk" or "sl" => [1250, 28592],
        "bg" or "ru" or "uk" => [1251, 20866, 21866, 866, 28595],
        "sr" => [1250, 1251],
        "el" => [1253, 28597],
        "tr" => [1254],
        "he" => [1255],
        "ar" or "fa" => [1256, 28596],
        "et" or "lt" or "lv" => [1257],
        "vi" => [1258],
        "th" => [874],
        "ja" => [932, 51932],
        "ko" => [949],
        "zh" => [54936, 950],
        _ => [],
    };
}
