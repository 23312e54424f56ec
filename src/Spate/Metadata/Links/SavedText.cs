using System.Globalization;
using System.Text;
using System.Text.Unicode;
using Spate.Metadata.Naming;

namespace Spate.Metadata.Links;

/// <summary>Text files as editors and shells save them.</summary>
internal static class SavedText
{
    private const int QuoteLength = 80;

    /// <summary>UTF-8, UTF-16 or UTF-32 by the byte-order mark or the first character's zeros; else Windows-1252.</summary>
    public static string Decode(ReadOnlySpan<byte> bytes)
    {
        Encoding encoding = bytes switch
        {
            [0xff, 0xfe, 0, 0, ..] => Encoding.UTF32,
            [0, 0, 0xfe, 0xff, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: false),
            [0xff, 0xfe, ..] or [> 0, 0, ..] => Encoding.Unicode,
            [0xfe, 0xff, ..] or [0, > 0, ..] => Encoding.BigEndianUnicode,
            [0xef, 0xbb, 0xbf, ..] => Encoding.UTF8,
            _ => Utf8.IsValid(bytes) ? Encoding.UTF8 : CodePages.Windows1252,
        };

        // Ctrl+Z ends a file that "copy" has joined.
        return encoding.GetString(bytes).TrimStart('\ufeff').TrimEnd('\u001a');
    }

    public static bool IsText(string text) => !text.Any(character => character < ' ' && !char.IsWhiteSpace(character));

    /// <summary>The start of some text in quotes, fit for a one-line message.</summary>
    public static string Quote(string text)
    {
        IEnumerable<char> shown = text.Take(QuoteLength).Select(character =>
            char.IsWhiteSpace(character) ? ' '
            : char.GetUnicodeCategory(character) is UnicodeCategory.Control or UnicodeCategory.Format or UnicodeCategory.Surrogate ? '?'
            : character);
        return $"'{string.Concat(shown)}{(text.Length > QuoteLength ? "…" : "")}'";
    }
}
