using System.Collections.Specialized;
using System.Web;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;
using Spate.Server.Accounts;
using Spate.Server.Automation.Syndication;
using Spate.Server.Data;
using Spate.Server.Security;

namespace Spate.Server.Automation.Search;

/// <param name="Url">The Torznab address, with or without its final <c>/api</c>.</param>
/// <param name="ApiKey">Its key, unless the address holds it.</param>
/// <param name="Name">What to call it; the host by default.</param>
internal sealed record IndexerRequest(string Url = "", string? ApiKey = null, string? Name = null);

internal sealed record IndexerView(Guid Id, string Name, string Host);

internal sealed record IndexerRow(Guid Id, Guid OwnerId, string Name, string Host, string SealedUrl) : IOwnedRow
{
    public IndexerView ToView() => new(Id, Name, Host);
}

internal sealed class IndexerTable : IEntityTypeConfiguration<IndexerRow>
{
    public void Configure(EntityTypeBuilder<IndexerRow> builder) => builder.ToOwnedTable("Indexers");
}

/// <summary>A member's Torznab indexers.</summary>
internal sealed class IndexerService(Database database, Vault vault, FeedFetcher fetcher)
{
    public async Task<IReadOnlyList<IndexerView>> ListAsync(Caller caller, CancellationToken cancellationToken = default) =>
        [.. (await database.ListOwnAsync<IndexerRow>(caller, cancellationToken)).Select(row => row.ToView())];

    /// <summary>Tries a search first: asking for its capabilities would not test the key.</summary>
    public async Task<IndexerView> AddAsync(Caller caller, IndexerRequest request, CancellationToken cancellationToken = default)
    {
        string? name = Labels.Clean(request.Name, "name");
        Uri url = WebAddress.Parse(request.Url);
        url = Labels.Clean(request.ApiKey, "key") is { } key ? With(url, "apikey", key.Trim('"', '\'')) : url;
        url = await FindEndpointAsync(caller, With(url, "t", "search"), cancellationToken);
        var row = new IndexerRow(Guid.CreateVersion7(), caller.Id, name ?? url.Host, url.Host, vault.Seal(caller.Id, url));
        await database.AddOwnAsync(row, AutomationLimits.IndexersPerMember, "indexers", cancellationToken);
        return row.ToView();
    }

    public Task RemoveAsync(Caller caller, Guid id, CancellationToken cancellationToken = default) =>
        database.DeleteAsync<IndexerRow>("indexer", row => row.Id == id && row.OwnerId == caller.Id, cancellationToken);

    public async Task<IReadOnlyList<FeedItem>> AskAsync(
        Caller caller, IndexerRow indexer, string words, CancellationToken cancellationToken) =>
        (await fetcher.FetchAsync(caller, With(vault.Open<Uri>(caller.Id, indexer.SealedUrl), "q", words), cancellationToken)).Items;

    private static Uri With(Uri url, string name, string value)
    {
        NameValueCollection query = HttpUtility.ParseQueryString(url.Query);
        query[name] = value;
        return new UriBuilder(url) { Query = query.ToString() }.Uri;
    }

    /// <summary>Jackett shows its addresses without the <c>/api</c> that most servers need; Prowlarr shows them with it.</summary>
    private async Task<Uri> FindEndpointAsync(Caller caller, Uri given, CancellationToken cancellationToken)
    {
        string path = given.AbsolutePath.TrimEnd('/');
        Uri[] candidates = path.EndsWith("/api", StringComparison.Ordinal)
            ? [given]
            : [new UriBuilder(given) { Path = $"{path}/api" }.Uri, given];
        RefusedException? first = null;
        foreach (Uri url in candidates)
        {
            try
            {
                await fetcher.FetchAsync(caller, With(With(url, "q", ""), "limit", "1"), cancellationToken);
                return url;
            }
            catch (RefusedException refused)
            {
                first ??= refused;
            }
        }

        throw first!;
    }
}
