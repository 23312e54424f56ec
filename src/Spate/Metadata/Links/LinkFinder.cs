using System.Text.RegularExpressions;

namespace Spate.Metadata.Links;

/// <summary>Cuts magnet links and web addresses out of the markup or the sentence around them.</summary>
internal static partial class LinkFinder
{
    private const int MaxEncodingRounds = 3;

    /// <summary>The magnet links in a line, or else its web addresses.</summary>
    public static List<string> In(string line)
    {
        line = PastedText.WithoutInvisibles(line).Replace("<wbr>", "", StringComparison.OrdinalIgnoreCase);
        List<string> magnets = MagnetsIn(line);
        return magnets.Count > 0 ? magnets : AddressesIn(line);
    }

    public static bool IsMagnet(string link) => link.StartsWith("magnet:", StringComparison.OrdinalIgnoreCase);

    private static List<string> MagnetsIn(string line)
    {
        List<string> links = [];
        for (Match match = MagnetStart().Match(line), next; match.Success; match = next)
        {
            next = match.NextMatch();
            string rest = line[match.Index..(next.Success ? next.Index : line.Length)];
            if (!IsLabel(line, match.Index, links))
            {
                string link = match.Groups["encoded"].Success ? Decode(rest) : Cut(line.AsSpan(0, match.Index), rest, next.Success);
                links.Add(PastedText.TrimPunctuation(PastedText.Unescape(link)));
            }
        }

        return links;
    }

    private static List<string> AddressesIn(string line)
    {
        // An address that is the whole line may hold raw spaces.
        MatchCollection matches = Address().Matches(line);
        if (matches is [{ Index: 0 }] && line.EndsWith(".torrent", StringComparison.OrdinalIgnoreCase))
        {
            return [PastedText.Unescape(line)];
        }

        List<string> links = [];
        foreach (Match match in matches.Where(match => !IsLabel(line, match.Index, links)))
        {
            string link = match.Value.StartsWith("http%", StringComparison.OrdinalIgnoreCase)
                || match.Value.StartsWith("https%", StringComparison.OrdinalIgnoreCase) ? Uri.UnescapeDataString(match.Value) : match.Value;
            links.Add(PastedText.TrimPunctuation(PastedText.Unescape(Cut(line.AsSpan(0, match.Index), link, isFollowed: false))));
        }

        return links;
    }

    // The text of an anchor often repeats its target, cut short.
    private static bool IsLabel(string line, int index, List<string> links) =>
        links.Count > 0 && line.AsSpan(0, index) is [.., '"' or '\'', '>'];

    private static string Cut(ReadOnlySpan<char> before, string rest, bool isFollowed)
    {
        if (before is [.., char opener] && PastedText.CloserOf(opener) is char closer && EndOf(rest, opener, closer, before) is > 0 and int end)
        {
            return rest[..end];
        }

        if (ClosingTag().Match(rest) is { Success: true } tag && !before.IsEmpty)
        {
            rest = rest[..tag.Index];
        }

        // Alone on its line, a link may have raw spaces in its name. In a sentence, it ends with its last parameter's first word.
        bool inSentence = isFollowed || (before.TrimEnd() is [.., char last] && (char.IsLetter(last) || last is ':' or ','));
        int lastValue = rest.LastIndexOf('=') + 1;
        int space = inSentence ? rest.AsSpan(lastValue).IndexOfAny(' ', '\u00a0') : -1;
        rest = space < 0 ? rest : rest[..(lastValue + space)];

        // A list may have a further column, or a remark.
        return Remark().Match(rest, Math.Min(lastValue, rest.Length)) is { Success: true } remark ? rest[..remark.Index] : rest;
    }

    private static int EndOf(string rest, char opener, char closer, ReadOnlySpan<char> before)
    {
        if (opener is '\'' or '‘' && before is not [.., '=', _])
        {
            return rest.LastIndexOf(closer); // an earlier one is an apostrophe
        }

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

    // A link that is percent-encoded as a whole, alone or as a parameter of some site's redirect.
    private static string Decode(string rest)
    {
        bool hasRawParameters = rest.Contains("xt=", StringComparison.OrdinalIgnoreCase);
        int end = rest.AsSpan().IndexOfAny(hasRawParameters ? " \t\"<>" : " \t\"<>&");
        string link = end < 0 ? rest : rest[..end];
        if (hasRawParameters)
        {
            return "magnet:?" + link[link.IndexOf("xt=", StringComparison.OrdinalIgnoreCase)..];
        }

        for (int round = 0; round < MaxEncodingRounds && !link.Contains("xt=", StringComparison.OrdinalIgnoreCase); round++)
        {
            link = Uri.UnescapeDataString(link);
        }

        return link;
    }

    [GeneratedRegex(@"(?<encoded>magnet(%(25){0,2}3A|:\?[a-z]{2}%(25)?3D))|magnet:(//|\\)?\?|magnet:(?=xt=)", RegexOptions.IgnoreCase, "")]
    private static partial Regex MagnetStart();

    [GeneratedRegex(@"(?<![\w/\\])https?(://|:\\/\\/|%3A%2F%2F)[^\s""<>]+", RegexOptions.IgnoreCase, "")]
    private static partial Regex Address();

    [GeneratedRegex(@"\t| # ")]
    private static partial Regex Remark();

    [GeneratedRegex(@"</\w|<br\b|\]\]>")]
    private static partial Regex ClosingTag();
}
