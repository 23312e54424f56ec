using System.Xml.Linq;

namespace Spate.Server.Automation.Syndication;

/// <summary>An entry that leads to a torrent. All of it is the site's own text.</summary>
/// <param name="Id">What tells it from the feed's other items.</param>
/// <param name="Title">Its name.</param>
/// <param name="Link">A magnet link or the URL of a .torrent file.</param>
internal sealed record FeedItem(string Id, string Title, string Link)
{
    public string? InfoHash { get; init; }

    public long? Size { get; init; }

    public long? Seeders { get; init; }

    public long? Leechers { get; init; }

    public DateTimeOffset? PublishedAt { get; init; }
}

/// <summary>RSS of any version, Atom, or a Torznab reply.</summary>
internal sealed record FeedDocument(string? Title, IReadOnlyList<FeedItem> Items)
{
    /// <exception cref="InvalidDataException">It is something else, or an indexer's error.</exception>
    public static FeedDocument Parse(byte[] bytes, string? charset, Uri address)
    {
        XElement root = FeedXml.Load(bytes, charset);
        if (root.Is("error"))
        {
            throw new InvalidDataException(ItemReader.Line(root.Attribute("description")?.Value) ?? "The indexer reports an error.");
        }

        if (!root.Is("rss") && !root.Is("feed") && !root.Is("RDF"))
        {
            throw new InvalidDataException("This is XML, but neither RSS nor Atom.");
        }

        XElement channel = root.Elements().FirstOrDefault(element => element.Is("channel")) ?? root;
        FeedItem[] items =
        [
            .. channel.Elements().Union(root.Elements()).Where(element => element.Is("item") || element.Is("entry"))
                .Take(AutomationLimits.Items).Select(element => new ItemReader(element, address).Read()).OfType<FeedItem>(),
        ];

        // Some sites give every item the same id.
        var uses = items.DistinctBy(item => (item.Id, item.Link)).CountBy(item => item.Id).ToDictionary();
        return new FeedDocument(
            ItemReader.Line(channel.Elements().FirstOrDefault(element => element.Is("title"))?.Value),
            [.. items.Select(item => uses[item.Id] > 1 ? item with { Id = item.Link } : item).DistinctBy(item => item.Id)]);
    }
}

internal static class FeedElements
{
    /// <summary>Sites differ in the namespaces and the capitals of their extensions, but hardly in the names.</summary>
    public static bool Is(this XElement element, string name) => element.Name.LocalName.Equals(name, StringComparison.OrdinalIgnoreCase);
}
