using System.Text.RegularExpressions;

namespace Spate.Metadata.Links;

/// <summary>Decides where a link ends, from what stands before it.</summary>
internal static partial class LinkEnd
{
    /// <param name="before">The line up to the link.</param>
    /// <param name="rest">The line from the link on, up to the next link.</param>
    /// <param name="isFollowed">Whether there is a next link.</param>
    public static string Cut(ReadOnlySpan<char> before, string rest, bool isFollowed)
    {
        if (before is [.., char opener] && ClosedAt(rest, opener, before) is > 0 and int end)
        {
            return rest[..end];
        }

        rest = !before.IsEmpty && ClosingTag().Match(rest) is { Success: true } tag ? rest[..tag.Index] : rest;

        // A name may have raw spaces, unless the link stands in a sentence. Anything else ends with its word.
        Match last = LastParameter().Match(rest);
        bool inSentence = isFollowed || (before.TrimEnd() is [.., char letter] && (char.IsLetter(letter) || letter is ':' or ','));
        Regex ending = last.Groups[1].Value is "dn" or "ws" && !inSentence ? Remark() : EndOfWord();
        return ending.Match(rest, last.Index + last.Length) is { Success: true } found ? rest[..found.Index] : rest;
    }

    private static int ClosedAt(string rest, char opener, ReadOnlySpan<char> before) => opener switch
    {
        '=' => EndOfAttribute().Match(rest) is { Success: true } end ? end.Index : -1,
        '<' or '|' => rest.AsSpan().IndexOfAny('>', '|'), // chat programs write <link|label>
        '_' => rest.EndsWith('_') ? rest.Length - 1 : -1,
        '\'' or '‘' when before is not [.., '=', _] => rest.AsSpan().LastIndexOfAny('\'', '’'), // an earlier one is an apostrophe
        _ => PastedText.CloserOf(opener) is char closer ? Matching(rest, opener, closer) : -1,
    };

    private static int Matching(string rest, char opener, char closer)
    {
        for (int i = 0, depth = 0; i < rest.Length; i++)
        {
            if (rest[i] == closer && depth-- == 0)
            {
                return i;
            }

            depth += rest[i] == opener ? 1 : 0;
        }

        return -1;
    }

    [GeneratedRegex(@"</\w|<br\b|\]\]>|\[/\w|&gt;|&quot;\W*$")]
    private static partial Regex ClosingTag();

    [GeneratedRegex(@"[?&;]([a-z.]{2,4})[0-9]*=", RegexOptions.RightToLeft)]
    private static partial Regex LastParameter();

    // A list may have a further column, or a comment.
    [GeneratedRegex(@"\t| # ")]
    private static partial Regex Remark();

    // A one-line field turns a wrapped link's breaks into spaces: what follows one then has escapes, or is more of the hash.
    [GeneratedRegex(@"[\t，。]|\s(?!\S*%[0-9A-F]{2}|(?<=bt[im]h:\w{0,39}\s)[0-9a-fA-F]+\b)")]
    private static partial Regex EndOfWord();

    // <a href=link> and [url=link]. The bracket that ends an IPv6 address comes before a port.
    [GeneratedRegex(@">|\](?!:[0-9])| \w+=""")]
    private static partial Regex EndOfAttribute();
}
