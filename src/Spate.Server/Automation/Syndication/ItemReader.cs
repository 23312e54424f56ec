using System.Globalization;
using System.Net;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using Spate.Metadata;
using Spate.Shared;

namespace Spate.Server.Automation.Syndication;

/// <summary>Finds an item's facts in whichever of the usual places its site puts them (BEP 36, Torznab, ezRSS, Atom).</summary>
internal sealed partial class ItemReader(XElement item, Uri address)
{
    // An enclosure's length is the .torrent file's by BEP 36, and the content's on many sites. Few .torrent files are larger.
    private const long LargestTorrentFile = 4 << 20;
    private const int LongestHash = 128;

    /// <summary>One line of bounded length; null if nothing is left.</summary>
    public static string? Line(string? text)
    {
        string line = Spaces().Replace(text ?? "", " ").Trim();
        return line is "" ? null : string.Concat(line.EnumerateRunes().Take(AutomationLimits.TitleLength));
    }

    /// <summary>Null if nothing in it could be a torrent.</summary>
    public FeedItem? Read()
    {
        string? hash = (Field("infohash") ?? Field("info_hash") ?? Field("hash")) is { Length: <= LongestHash } text
            && MagnetLink.TryParse($"magnet:?xt=urn:btih:{text}", out MagnetLink? named) ? named.Hashes.Primary.ToString() : null;
        if (Links(hash).Select(Absolute).FirstOrDefault(link => link is not null) is not { } link)
        {
            return null;
        }

        MagnetLink? magnet = IsMagnet(link) && MagnetLink.TryParse(link, out MagnetLink? parsed) ? parsed : null;
        long? seeders = Count("seeders") ?? Count("seeds");
        string? title = Line(WebUtility.HtmlDecode(Field("title"))) ?? Line(magnet?.Name);
        return new FeedItem(Field("guid") ?? Field("id") ?? link, title ?? "(no title)", link)
        {
            InfoHash = magnet?.Hashes.Primary.ToString() ?? hash,
            Size = Size() ?? magnet?.Length,
            Seeders = seeders,
            Leechers = Count("leechers") ?? (Count("peers") - seeders is >= 0 and long others ? others : null),
            PublishedAt = Date(Field("pubDate") ?? Field("published") ?? Field("updated") ?? Field("date")),
        };
    }

    private static bool IsMagnet(string link) => link.StartsWith("magnet:", StringComparison.OrdinalIgnoreCase);

    private static bool IsTorrent(string? link) =>
        link is not null && (IsMagnet(link) || link.Split('?')[0].EndsWith(".torrent", StringComparison.OrdinalIgnoreCase));

    private static string? Attribute(XElement element, string name) =>
        element.Attributes().FirstOrDefault(own => own.Name.LocalName.Equals(name, StringComparison.OrdinalIgnoreCase))?.Value.Trim();

    private static string TargetOf(XElement link) => Attribute(link, "url") ?? Attribute(link, "href") ?? link.Value.Trim();

    private static long? Number(string? text) =>
        long.TryParse(text, NumberStyles.AllowThousands, CultureInfo.InvariantCulture, out long number) ? number : null;

    private static DateTimeOffset? Date(string? text)
    {
        // The day's name is often wrong or translated, and adds nothing.
        text = Zone().Replace(DayName().Replace(text ?? "", ""), zone => zone.Value switch
        {
            "EDT" => "-0400",
            "EST" or "CDT" => "-0500",
            "CST" or "MDT" => "-0600",
            "MST" or "PDT" => "-0700",
            "PST" => "-0800",
            "CET" => "+0100",
            "CEST" => "+0200",
            _ => "+0000",
        });
        return DateTimeOffset.TryParse(text, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out DateTimeOffset date)
            ? date
            : null;
    }

    [GeneratedRegex(@"[\s\p{Cc}]+")]
    private static partial Regex Spaces();

    [GeneratedRegex(@"\A\p{L}+\.?,\s*")]
    private static partial Regex DayName();

    [GeneratedRegex(@"(?<= )[A-Z]{2,4}\z")]
    private static partial Regex Zone();

    [GeneratedRegex("""magnet:\?[^\s"'<>]+""", RegexOptions.IgnoreCase)]
    private static partial Regex MagnetInText();

    /// <summary>The surest first. A .torrent file beats a magnet link, which a private tracker cannot serve.</summary>
    private IEnumerable<string?> Links(string? hash)
    {
        XElement[] links =
            [.. Named("enclosure"), .. Named("link"), .. Named("content").Where(media => Attribute(media, "url") is not null)];
        string[] untyped = [.. links.Where(link => Attribute(link, "type") is null or "" or "application/octet-stream").Select(TargetOf)];
        string prose = WebUtility.HtmlDecode($"{Field("description")} {Field("summary")} {Field("content")} {Field("encoded")}");
        return
        [
            .. links.Where(link => Attribute(link, "type")?.Contains("torrent", StringComparison.OrdinalIgnoreCase) == true)
                .Select(TargetOf),
            .. links.Select(TargetOf).Append(Field("guid")).Where(IsTorrent),
            Field("magneturl") ?? Field("magneturi"),
            MagnetInText().Match(prose).Value,
            .. untyped.Where(link => link.Contains("download", StringComparison.OrdinalIgnoreCase)),
            hash is null ? null : $"magnet:?xt=urn:btih:{hash}&dn={Uri.EscapeDataString(Line(Field("title")) ?? "")}",
            .. untyped,
        ];
    }

    private string? Absolute(string? link) => link is not { Length: > 0 and <= ServerLimits.SourceLength } ? null
        : IsMagnet(link) ? link
        : Uri.TryCreate(address, link, out Uri? url) ? WebAddress.TryParse(url.AbsoluteUri)?.AbsoluteUri
        : null;

    private long? Size()
    {
        long? stated = (Field("size") ?? Field("contentLength")) is { } text && ByteSize.TryParse(text, out long bytes) && bytes > 0
            ? bytes
            : null;
        return stated
            ?? Named("content").Max(media => Number(Attribute(media, "fileSize")))
            ?? Named("enclosure").Concat(Named("link")).Select(link => Number(Attribute(link, "length")))
                .FirstOrDefault(n => n > LargestTorrentFile);
    }

    private IEnumerable<XElement> Named(string name) =>
        item.Elements().Concat(item.Elements().Where(group => group.Is("torrent") || group.Is("group")).Elements())
            .Where(child => child.Is(name));

    private long? Count(string name) => Number(Field(name));

    /// <summary>Torznab's attribute of this name, or else the text of an element.</summary>
    private string? Field(string name) => Named("attr")
        .Where(attr => name.Equals(Attribute(attr, "name"), StringComparison.OrdinalIgnoreCase)).Select(attr => Attribute(attr, "value"))
        .Concat(Named(name).Select(element => element.Value.Trim()))
        .FirstOrDefault(value => !string.IsNullOrEmpty(value));
}
