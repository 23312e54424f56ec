using Spate.Limits;

namespace Spate.Metadata.Links;

/// <summary>Finds the sources in what someone typed, pasted or saved.</summary>
internal static class SourceText
{
    public static InvalidTorrentException TooManyEntries() =>
        InvalidTorrentException.OverLimit("The list", MetadataLimits.MaxListEntries, "entries");

    /// <summary>Every link, and every line that has none: a hash, a path, or a mistake for the caller to report.</summary>
    public static IReadOnlyList<string> Split(string text)
    {
        List<string> entries = [];
        foreach (string line in LinesOf(text, isList: true))
        {
            List<string> links = LinkFinder.In(line);
            string[] words = line.Split([' ', '\t', ',', ';'], StringSplitOptions.RemoveEmptyEntries);
            bool isHashes = links.Count == 0 && words.All(word => HashText.Bare(word) is not null);
            entries.AddRange(links.Count > 0 ? links : isHashes ? words : [PastedText.Unwrap(line)]);
            if (entries.Count > MetadataLimits.MaxListEntries)
            {
                throw TooManyEntries();
            }
        }

        return [.. entries.Where(entry => entry.Length > 0).Distinct()];
    }

    /// <summary>The magnet link in some text, or else its web address, or null. To pick one of several would lose the others.</summary>
    public static string? OnlyLinkIn(string text)
    {
        string[] links = [.. LinesOf(text, isList: false).SelectMany(LinkFinder.In).Distinct()];
        string[] candidates = links.Any(LinkFinder.IsMagnet) ? [.. links.Where(LinkFinder.IsMagnet)] : links;
        return candidates.Length <= 1
            ? candidates.FirstOrDefault()
            : throw new InvalidTorrentException($"The text holds {candidates.Length} links where one is expected.");
    }

    /// <summary>The part of a text file that names a torrent. A web address counts only if the file is about nothing else.</summary>
    public static string? SavedIn(string text)
    {
        List<string> lines = LinesOf(text, isList: true);
        if (lines.Contains("[InternetShortcut]"))
        {
            return lines.Find(line => line.StartsWith("URL=", StringComparison.Ordinal))?["URL=".Length..];
        }

        string only = lines.Count == 1 ? PastedText.Unwrap(lines[0]) : "";
        bool standsAlone = only.StartsWith("http", StringComparison.OrdinalIgnoreCase) || HashText.Bare(only) is not null;
        return lines.SelectMany(LinkFinder.In).Any(LinkFinder.IsMagnet) ? text : standsAlone ? only : null;
    }

    /// <summary>A local path from a path or a <c>file:</c> URL, as a file manager copies or a terminal drops it.</summary>
    public static string PathOf(string text)
    {
        if (text.Length > MetadataLimits.MaxUrlLength)
        {
            throw InvalidTorrentException.OverLimit($"The URL or path {SavedText.Quote(text)}", MetadataLimits.MaxUrlLength, "characters");
        }

        if (text.StartsWith("file:", StringComparison.OrdinalIgnoreCase))
        {
            // Not through Uri, which takes a raw "#" or "?" in a name for the end of the path.
            string path = Uri.UnescapeDataString(text["file:".Length..]);
            path = path.StartsWith("//localhost/", StringComparison.OrdinalIgnoreCase) ? path["//localhost".Length..] : path;
            path = path.StartsWith("///", StringComparison.Ordinal) ? path[2..] : path;
            text = OperatingSystem.IsWindows() && path is ['/', _, ':', ..] ? path[1..] : path;
        }
        else if (text.IndexOf("://", StringComparison.Ordinal) is > 1 and int end && Uri.CheckSchemeName(text[..end]))
        {
            throw new InvalidTorrentException(
                $"{SavedText.Quote(text)} is not a usable link: a torrent comes by magnet, http, https or file.");
        }

        return !text.Any(char.IsControl) && text.Length > 0
            ? text
            : throw new InvalidTorrentException($"{SavedText.Quote(text)} is not a magnet link, an info hash, a URL or a path.");
    }

    private static List<string> LinesOf(string text, bool isList)
    {
        ArgumentNullException.ThrowIfNull(text);
        return text.Length <= MetadataLimits.MaxListLength
            ? new WrappedLines(isList).Join(text.TrimStart('\ufeff'))
            : throw InvalidTorrentException.OverLimit("The text", MetadataLimits.MaxListLength, "characters");
    }
}
