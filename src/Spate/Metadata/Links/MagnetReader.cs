using System.Globalization;
using System.Net;
using System.Text;
using Spate.Limits;

namespace Spate.Metadata.Links;

/// <summary>Reads a magnet link's parameters. A good hash is enough: whatever else is unusable is dropped.</summary>
internal static class MagnetReader
{
    public static MagnetLink Read(string link)
    {
        if (link.Length > MetadataLimits.MaxLinkLength)
        {
            throw InvalidTorrentException.OverLimit("The magnet link", MetadataLimits.MaxLinkLength, "characters");
        }

        ILookup<string, string> values =
            Parameters(link["magnet:".Length..].TrimStart('/', '\\', '?')).ToLookup(p => p.Key, p => p.Value.ToString());
        return new MagnetLink(HashesOf(values))
        {
            Name = values["dn"].Select(Words).FirstOrDefault(name => name.Length > 0),
            Length = long.TryParse(values["xl"].FirstOrDefault(), NumberStyles.None, CultureInfo.InvariantCulture, out long size)
                ? size : null,
            Trackers = Urls.Distinct(UrlsIn(values["tr"].Select(Unbroken)).SelectMany(Urls.Split).Select(Urls.Tracker)),
            WebSeeds = Urls.Distinct(UrlsIn(values["ws"]).Select(Urls.Web)),
            ExactSources = Urls.Distinct(UrlsIn(values["xs"]).Select(Urls.Web)),
            AcceptableSources = Urls.Distinct(UrlsIn(values["as"]).Select(Urls.Web)),
            Keywords = Bounded(values["kt"].SelectMany(words => words.Split('+')).Select(Words).Where(word => word.Length > 0)),
            Manifests = Bounded(UrlsIn(values["mt"]).Where(topic => topic.Length > 0)),
            Peers = Bounded(values["x.pe"].Select(PeerOf).OfType<EndPoint>().Distinct()),
            SelectedFiles = [.. values["so"].SelectMany(list => Uri.UnescapeDataString(FirstWord(list)).Split(',')).SelectMany(RangeOf)],
        };
    }

    private static List<(string Key, StringBuilder Value)> Parameters(string query)
    {
        List<(string Key, StringBuilder Value)> parameters = [];
        bool inRawQuery = false;
        foreach (string part in query.Split('&'))
        {
            int equals = part.IndexOf('=', StringComparison.Ordinal);
            string key = KeyOf(part[..Math.Max(equals, 0)]);
            bool isKnown = key is "xt" or "dn" or "xl" or "tr" or "ws" or "xs" or "as" or "kt" or "mt" or "so" or "x.pe";
            bool inRawName = parameters is [.., ("dn", _)] && part.Length > 0 && (equals < 0 || part.AsSpan(0, equals).Contains(' '));

            // An "&" that was not escaped, in a name or in a URL's own query.
            if (!isKnown && (inRawName || (inRawQuery && equals > 0)))
            {
                parameters[^1].Value.Append('&').Append(part);
            }
            else
            {
                parameters.Add((key, new StringBuilder(part[(equals + 1)..].TrimStart('='))));
                inRawQuery = key is "tr" or "ws" or "xs" or "as" && part.Contains('?', StringComparison.Ordinal);
            }
        }

        return parameters;
    }

    // "tr.1" is a "tr", and so is what half-undone HTML leaves: "amp;tr".
    private static string KeyOf(string text)
    {
        string key = text[(text.LastIndexOf(';') + 1)..].Replace(" ", "", StringComparison.Ordinal).ToLowerInvariant();
        return key.AsSpan().TrimEnd("0123456789") is [.. var stem, '.'] ? stem.ToString() : key;
    }

    private static InfoHashes HashesOf(ILookup<string, string> values)
    {
        InfoHashes hashes = default;
        string? malformed = null;
        foreach (string topic in values["xt"].Select(value => Uri.UnescapeDataString(Uri.UnescapeDataString(value)).Trim()))
        {
            const int PrefixLength = 9;
            bool isV1 = topic.StartsWith("urn:btih:", StringComparison.OrdinalIgnoreCase);
            if (isV1 || topic.StartsWith("urn:btmh:", StringComparison.OrdinalIgnoreCase))
            {
                string digits = DigitsOf(topic[PrefixLength..]);
                hashes = isV1 ? hashes with { V1 = hashes.V1 ?? HashText.V1(digits) }
                    : hashes with { V2 = hashes.V2 ?? HashText.V2(digits) };
                malformed ??= $"The magnet link's info hash {SavedText.Quote(digits)} is not "
                    + (isV1 ? "40 hex digits or 32 base32 characters." : "1220 followed by 64 hex digits.");
            }
        }

        return hashes != default ? hashes : throw new InvalidTorrentException(malformed ?? (values["xt"].Any()
            ? "The magnet link is for another network: it has no BitTorrent info hash (xt=urn:btih:…)."
            : "The magnet link has no info hash (xt=urn:btih:…)."));
    }

    // The first word, unless a space has got into the hash.
    private static string DigitsOf(string text)
    {
        string word = string.Concat(text.TrimStart().TakeWhile(char.IsAsciiLetterOrDigit));
        string joined = string.Concat(text.Where(character => character != ' ').TakeWhile(char.IsAsciiLetterOrDigit));
        return joined.Length > word.Length && HashText.Bare(joined) is not null ? joined : word;
    }

    // In an escaped URL, a raw space is where a line was wrapped.
    private static string Unbroken(string value) =>
        value.Contains("://", StringComparison.Ordinal) ? value : value.Replace(" ", "", StringComparison.Ordinal);

    private static string Words(string value) => Uri.UnescapeDataString(value.Replace('+', ' ')).Trim();

    private static string FirstWord(string value) => value.Trim().Split(' ', 2)[0];

    // A URL that was escaped twice still has no colon after the first round.
    private static IEnumerable<string> UrlsIn(IEnumerable<string> values) => values.Where(HasSoundEscapes)
        .Select(Uri.UnescapeDataString)
        .Select(url => url.Contains(':', StringComparison.Ordinal) ? url : Uri.UnescapeDataString(url));

    private static bool HasSoundEscapes(string value) =>
        value.Split('%').Skip(1).All(rest => rest is [char high, char low, ..] && char.IsAsciiHexDigit(high) && char.IsAsciiHexDigit(low));

    private static EndPoint? PeerOf(string value) =>
        PeerAddress.TryParse(Uri.UnescapeDataString(FirstWord(value)), out EndPoint? peer) ? peer : null;

    private static (int First, int Last)[] RangeOf(string text) =>
        text.Split('-') is { Length: <= 2 } ends
        && int.TryParse(ends[0], NumberStyles.None, CultureInfo.InvariantCulture, out int first)
        && int.TryParse(ends[^1], NumberStyles.None, CultureInfo.InvariantCulture, out int last)
        && first <= last ? [(first, last)] : [];

    private static T[] Bounded<T>(IEnumerable<T> items) => [.. items.Take(MetadataLimits.MaxAddresses)];
}
