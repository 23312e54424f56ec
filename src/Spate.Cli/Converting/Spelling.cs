using System.Globalization;
using System.Text;
using System.Text.Unicode;

namespace Spate.Cli.Converting;

/// <summary>How the things that JSON and YAML lack are spelled in them. Every mark starts with <c>$</c>.</summary>
internal static class Spelling
{
    /// <summary>A string that is not text.</summary>
    public const string Hex = "$hex";

    /// <summary>The encoding of an integer or string that has leading zeros.</summary>
    public const string Raw = "$raw";

    /// <summary>Marks a dictionary whose keys must stay in the order given.</summary>
    public const string Unsorted = "$unsorted";

    /// <summary>Bytes after the top-level value.</summary>
    public const string Trailing = "$trailing";

    /// <summary>A top-level value that has trailing bytes but is no dictionary.</summary>
    public const string Value = "$value";

    /// <summary>Whether the bytes are UTF-8 without the NUL that gives away addresses and bit fields which happen to be valid.</summary>
    public static bool IsText(ReadOnlySpan<byte> bytes) => Utf8.IsValid(bytes) && !bytes.Contains((byte)0);

    /// <summary>Whether the bytes are text that a terminal only shows, in lines.</summary>
    public static bool IsPrintable(ReadOnlySpan<byte> bytes) => Utf8.IsValid(bytes)
        && !Encoding.UTF8.GetString(bytes).Replace("\r\n", "\n").Any(character => character is not ('\n' or '\t') && IsActive(character));

    /// <summary>
    /// A quoted string that is valid as both JSON and YAML. The libraries for those either let the characters that turn text
    /// around pass, or escape all but ASCII.
    /// </summary>
    public static string Quote(string text)
    {
        var quoted = new StringBuilder(text.Length + 2).Append('"');
        foreach (char character in text)
        {
            _ = character switch
            {
                '"' or '\\' => quoted.Append('\\').Append(character),
                '\n' => quoted.Append("\\n"),
                '\r' => quoted.Append("\\r"),
                '\t' => quoted.Append("\\t"),
                _ when IsActive(character) => quoted.Append(CultureInfo.InvariantCulture, $"\\u{(int)character:x4}"),
                _ => quoted.Append(character),
            };
        }

        return quoted.Append('"').ToString();
    }

    private static bool IsActive(char character) => character >= '\ufffe' || char.GetUnicodeCategory(character)
        is UnicodeCategory.Control or UnicodeCategory.Format or UnicodeCategory.LineSeparator or UnicodeCategory.ParagraphSeparator;
}
