using Spate.Limits;

namespace Spate.Metadata.Links;

/// <summary>Tells usable tracker and web seed URLs from junk.</summary>
internal static class Urls
{
    public static Uri? Tracker(string text)
    {
        text = PastedText.WithoutInvisibles(text).Trim();
        Uri? url = text.Contains(' ', StringComparison.Ordinal) ? null : Absolute(text);

        // "host.example:80/announce" reads as a scheme with a dot. It is kept for people to see and mend.
        bool lacksScheme = url is { Host: "", AbsolutePath: [>= '1' and <= '9', ..] } && url.Scheme.Contains('.', StringComparison.Ordinal);
        return lacksScheme || url is { Host: not "", Scheme: not ("file" or "ftp" or "dht" or "mailto" or "javascript") } ? url : null;
    }

    public static Uri? Web(string text) => Absolute(text.Trim()) is { Scheme: "http" or "https" } url ? url : null;

    /// <summary>Parts URLs that were joined by commas, semicolons or white space. Those characters can be part of one URL too.</summary>
    public static IEnumerable<string> Split(string text)
    {
        int start = 0;
        int previous = text.IndexOf("://", StringComparison.Ordinal);
        while (previous >= 0 && text.IndexOf("://", previous + 3, StringComparison.Ordinal) is >= 0 and int next)
        {
            int scheme = previous + text.AsSpan(previous..next).LastIndexOfAnyExceptInRange('a', 'z') + 1;
            if (text[scheme - 1] is ',' or ';' or '|' || char.IsWhiteSpace(text[scheme - 1]))
            {
                yield return text[start..scheme].TrimEnd(',', ';', '|', ' ', '\t', '\r', '\n');
                start = scheme;
            }

            previous = next;
        }

        yield return text[start..];
    }

    public static Uri[] Distinct(IEnumerable<Uri?> urls) =>
        [.. urls.OfType<Uri>().DistinctBy(url => url.OriginalString).Take(MetadataLimits.MaxAddresses)];

    /// <summary>Each URL in the first tier that has it. Tiers that are left empty are dropped.</summary>
    public static Uri[][] DistinctInTiers(IEnumerable<IEnumerable<Uri?>> tiers)
    {
        HashSet<string> seen = [];
        return [.. tiers.Select(tier => tier.OfType<Uri>().Where(IsNew).ToArray()).Where(tier => tier.Length > 0)];

        bool IsNew(Uri url) => seen.Count < MetadataLimits.MaxAddresses && seen.Add(url.OriginalString);
    }

    /// <summary>Refuses, when a torrent is made or edited, what would be dropped when it is read.</summary>
    public static Uri[] Require(IEnumerable<Uri> urls, Func<string, Uri?> read, string kind) => Distinct(urls.Select(url =>
        read(url.OriginalString) ?? throw new ArgumentException($"{SavedText.Quote(url.OriginalString)} is not {kind}.")));

    public static Uri[] RequireWeb(IEnumerable<Uri> urls) => Require(urls, Web, "an http or https URL");

    private static Uri? Absolute(string text) =>
        text.Length <= MetadataLimits.MaxUrlLength
        && !text.Any(character => character is '<' or '>' or '"' or '\ufffd' || char.IsControl(character))
        && Uri.TryCreate(text, UriKind.Absolute, out Uri? url) ? url : null;
}
