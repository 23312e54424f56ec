using Spate.Server.Accounts;
using Spate.Server.Automation.Syndication;
using Spate.Server.Data;

namespace Spate.Server.Automation.Search;

/// <summary>The most seeded, the largest and the newest come first; titles go from A to Z.</summary>
internal enum SearchOrder
{
    Seeders,
    Size,
    Date,
    Title,
}

internal sealed record SearchResult(
    string Title, string Indexer, long? Size, long? Seeders, long? Leechers, DateTimeOffset? PublishedAt, string? InfoHash, string Ticket);

internal sealed record IndexerFailure(string Indexer, string Reason);

internal sealed record SearchResults(IReadOnlyList<SearchResult> Items, IReadOnlyList<IndexerFailure> Failures);

/// <summary>Asks all of a member's indexers at once. One that fails costs only its own results.</summary>
internal sealed class SearchService(Database database, IndexerService indexers, Tickets tickets)
{
    /// <summary>Those of which the figure is unknown come last, either way.</summary>
    public static IEnumerable<SearchResult> Sort(IEnumerable<SearchResult> results, SearchOrder order, bool reverse)
    {
        if (order == SearchOrder.Title)
        {
            IEnumerable<SearchResult> byTitle = results.OrderBy(result => result.Title, StringComparer.OrdinalIgnoreCase);
            return reverse ? byTitle.Reverse() : byTitle;
        }

        return results.OrderByDescending(result => (reverse ? -1 : 1) * order switch
        {
            SearchOrder.Size => result.Size,
            SearchOrder.Date => result.PublishedAt?.UtcTicks,
            _ => result.Seeders,
        });
    }

    public async Task<SearchResults> SearchAsync(
        Caller caller, string? text, SearchOrder order, bool reverse, CancellationToken cancellationToken = default)
    {
        string words = Labels.Clean(text, "search") ?? throw RefusedException.Invalid("Say what to search for.");
        List<IndexerRow> own = await database.ListOwnAsync<IndexerRow>(caller, cancellationToken);
        if (own.Count == 0)
        {
            throw RefusedException.Conflict("Add an indexer first. None is built in.");
        }

        SearchResults[] replies = await Task.WhenAll(own.Select(indexer => AskAsync(caller, indexer, words, cancellationToken)));
        IEnumerable<SearchResult> distinct = Sort(replies.SelectMany(reply => reply.Items), SearchOrder.Seeders, reverse: false)
            .DistinctBy(result => result.InfoHash ?? result.Ticket);
        return new SearchResults(
            [.. Sort(distinct, order, reverse).Take(AutomationLimits.Results)], [.. replies.SelectMany(reply => reply.Failures)]);
    }

    private async Task<SearchResults> AskAsync(Caller caller, IndexerRow indexer, string words, CancellationToken cancellationToken)
    {
        try
        {
            return new SearchResults([.. (await indexers.AskAsync(caller, indexer, words, cancellationToken)).Select(ResultOf)], []);
        }
        catch (RefusedException refused)
        {
            return new SearchResults([], [new IndexerFailure(indexer.Name, refused.Message)]);
        }

        SearchResult ResultOf(FeedItem item) => new(
            item.Title, indexer.Name, item.Size, item.Seeders, item.Leechers, item.PublishedAt, item.InfoHash,
            tickets.Issue(caller, item.Link));
    }
}
