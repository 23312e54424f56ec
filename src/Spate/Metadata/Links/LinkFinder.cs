using System.Text.RegularExpressions;
using Spate.Limits;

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
            next = NextAfter(match, line);
            string rest = line[match.Index..(next.Success ? next.Index : line.Length)];
            if (!IsLabel(line, match.Index, links))
            {
                bool isEncoded = match.Groups["encoded"].Success;
                Add(links, Clean(isEncoded ? Decode(rest) : LinkEnd.Cut(line.AsSpan(0, match.Index), rest, next.Success)));
            }
        }

        return links;
    }

    // An escaped link that follows another without a break is only that one's name.
    private static Match NextAfter(Match match, string line)
    {
        Match next = match.NextMatch();
        while (next.Groups["encoded"].Success && line.AsSpan(match.Index..next.Index).IndexOfAny(" \t\",>") < 0)
        {
            (match, next) = (next, next.NextMatch());
        }

        return next;
    }

    private static List<string> AddressesIn(string line)
    {
        // An address that is the whole line may hold raw spaces.
        MatchCollection matches = Address().Matches(line);
        bool namesTorrent = line.EndsWith(".torrent", StringComparison.OrdinalIgnoreCase) && !line.Contains('\t', StringComparison.Ordinal);
        if (namesTorrent && matches is [{ Index: 0 } only] && !only.Groups["encoded"].Success)
        {
            return [PastedText.Unescape(line)];
        }

        List<string> links = [];
        foreach (Match match in matches.Where(match => !IsLabel(line, match.Index, links)))
        {
            string link = LinkEnd.Cut(line.AsSpan(0, match.Index), match.Value, isFollowed: false);
            Add(links, Clean(match.Groups["encoded"].Success ? Uri.UnescapeDataString(link) : link));
        }

        return links;
    }

    private static void Add(List<string> links, string link) =>
        links.Add(links.Count < MetadataLimits.MaxListEntries ? link : throw SourceText.TooManyEntries());

    private static string Clean(string link) => PastedText.TrimPunctuation(PastedText.Unescape(link));

    // The text of an anchor often repeats its target, cut short.
    private static bool IsLabel(string line, int index, List<string> links) =>
        links.Count > 0 && line.AsSpan(0, index) is [.., '"' or '\'', '>'];

    // A link that is percent-encoded as a whole, alone or as a parameter of some site's redirect.
    private static string Decode(string rest)
    {
        string link = rest.Split([' ', '\t', '"', '<', '>'], 2)[0];
        if (link.IndexOf("xt=urn", StringComparison.OrdinalIgnoreCase) is >= 0 and int parameters)
        {
            return "magnet:?" + link[parameters..]; // only its start was encoded
        }

        link = link.Split('&', 2)[0];
        for (int round = 0; round < MaxEncodingRounds && !link.Contains("xt=", StringComparison.OrdinalIgnoreCase); round++)
        {
            link = Uri.UnescapeDataString(link);
        }

        return link;
    }

    [GeneratedRegex(@"(?<encoded>magnet(%(25){0,2}3A|:\?[a-z]{2}%(25)?3D))|magnet:(//|\\)?\?|magnet:(?=xt=)", RegexOptions.IgnoreCase, "")]
    private static partial Regex MagnetStart();

    [GeneratedRegex(@"(?<![a-z0-9/\\])https?(://|:\\/\\/|(?<encoded>%3A%2F%2F))[^\s""<>]+", RegexOptions.IgnoreCase, "")]
    private static partial Regex Address();
}
