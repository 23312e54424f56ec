using System.Buffers;
using System.Net;

namespace Spate.Metadata.Links;

/// <summary>Undoes what web pages, chat, mail and shells do to a link or a path.</summary>
internal static class PastedText
{
    private const string Openers = "\"'`<([{“‘„«‹「（*";
    private const string Closers = "\"'`>)]}”’“»›」）*";
    private const int MaxEscapeRounds = 3;

    // Zero-width spaces and joiners, soft hyphens, byte-order marks and marks of direction.
    private static readonly SearchValues<char> Invisibles =
        SearchValues.Create("\u00ad\u200b\u200c\u200d\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2060\u2066\u2067\u2068\u2069\ufeff");

    public static string WithoutInvisibles(string text) =>
        text.AsSpan().ContainsAny(Invisibles) ? string.Concat(text.Where(character => !Invisibles.Contains(character))) : text;

    /// <summary>The character that closes what this one opens, or none.</summary>
    public static char? CloserOf(char opener) => Openers.IndexOf(opener, StringComparison.Ordinal) is >= 0 and int at ? Closers[at] : null;

    /// <summary>Takes off white space, invisible marks and pairs of quotes. What lies between them is left alone.</summary>
    public static string Unwrap(string text)
    {
        ReadOnlySpan<char> rest = text;
        while (!rest.IsEmpty)
        {
            int front = IsBlank(rest[0]) ? 1 : 0;
            int back = rest.Length > 1 && IsBlank(rest[^1]) ? 1 : 0;
            bool isPair = rest.Length > 1 && CloserOf(rest[0]) == rest[^1] && rest[0] is not ('(' or '[' or '{'); // names have brackets
            if (front + back == 0 && !isPair)
            {
                break;
            }

            rest = isPair ? rest[1..^1] : rest[front..^back];
        }

        return rest.ToString();
    }

    /// <summary>Undoes HTML's, JSON's and a shell's escapes.</summary>
    public static string Unescape(string link)
    {
        link = link.Replace("\\u0026", "&", StringComparison.Ordinal).Replace("\\/", "/", StringComparison.Ordinal);
        link = link.Replace("\\&", "&", StringComparison.Ordinal).Replace("\\=", "=", StringComparison.Ordinal);
        link = link.Replace("\\?", "?", StringComparison.Ordinal);
        for (int round = 0; round < MaxEscapeRounds && link.Contains(';', StringComparison.Ordinal); round++)
        {
            link = WebUtility.HtmlDecode(link);
        }

        return link;
    }

    /// <summary>Drops the end of the sentence that a link stood in: punctuation, and brackets that the link did not open.</summary>
    public static string TrimPunctuation(string link)
    {
        ReadOnlySpan<char> rest = link;
        int parentheses = rest.Count(')') - rest.Count('(');
        int brackets = rest.Count(']') - rest.Count('[');
        while (rest is [.., char last]
            && (last is '.' or ',' or ';' or ':' or '!' or '?' or '"' or '>' or '”' or '»' or '…' or '。' or '，' || char.IsWhiteSpace(last)
                || (last == ')' && parentheses-- > 0) || (last == ']' && brackets-- > 0)))
        {
            rest = rest[..^1];
        }

        return rest.ToString();
    }

    private static bool IsBlank(char character) => char.IsWhiteSpace(character) || Invisibles.Contains(character);
}
