using Microsoft.EntityFrameworkCore;
using Spate.Server.Accounts;
using Spate.Server.Automation.Syndication;
using Spate.Server.Data;
using Spate.Server.Security;

namespace Spate.Server.Automation.Feeds;

/// <summary>A member's subscriptions.</summary>
internal sealed class FeedService(
    Database database, Vault vault, FeedFetcher fetcher, FeedMemory memory, FeedChecker checker, FeedPoller poller, Tickets tickets,
    TimeProvider time)
{
    public async Task<IReadOnlyList<FeedView>> ListAsync(Caller caller, CancellationToken cancellationToken = default) =>
        [.. (await database.ListOwnAsync<FeedRow>(caller, cancellationToken)).Select(row => new FeedView(row))];

    /// <summary>Fetches it once, so that a wrong address is refused now. The first check follows at once.</summary>
    public async Task<FeedView> AddAsync(Caller caller, FeedRequest request, CancellationToken cancellationToken = default)
    {
        FeedRow row = await PrepareAsync(caller, request, null, cancellationToken);
        await database.AddOwnAsync(row, AutomationLimits.FeedsPerMember, "feeds", cancellationToken);
        poller.Wake();
        return new FeedView(row);
    }

    public async Task<FeedView> UpdateAsync(Caller caller, Guid id, FeedRequest request, CancellationToken cancellationToken = default)
    {
        FeedRow row = await PrepareAsync(caller, request, await GetAsync(caller, id, cancellationToken), cancellationToken);
        await database.WriteAsync(async db =>
        {
            FeedRow stored = await db.Set<FeedRow>().SingleOrDefaultAsync(feed => feed.Id == id, cancellationToken)
                ?? throw RefusedException.NotFound("feed");
            db.Entry(stored).CurrentValues.SetValues(row = row with { AddedCount = stored.AddedCount, CheckedAt = stored.CheckedAt });
        }, cancellationToken);
        poller.Wake();
        return new FeedView(row);
    }

    public Task RemoveAsync(Caller caller, Guid id, CancellationToken cancellationToken = default) =>
        database.DeleteAsync<FeedRow>("feed", feed => feed.Id == id && feed.OwnerId == caller.Id, cancellationToken);

    public async Task<FeedView> CheckAsync(Caller caller, Guid id, CancellationToken cancellationToken = default)
    {
        await Task.Run(() => checker.CheckAsync(caller, id, cancellationToken), cancellationToken);
        return new FeedView(await GetAsync(caller, id, cancellationToken));
    }

    /// <summary>What a check would do now, with a saved feed, with a draft, or with a draft of changes to a saved feed.</summary>
    public async Task<IReadOnlyList<FeedItemView>> PreviewAsync(
        Caller caller, Guid? id, FeedRequest? draft, CancellationToken cancellationToken = default)
    {
        FeedRow? saved = id is null ? null : await GetAsync(caller, id.Value, cancellationToken);
        var filter = new FeedFilter(draft is null ? saved! : Checked(draft));
        Uri url = UrlOf(draft, saved);
        IReadOnlyList<FeedItem> items = (await fetcher.FetchAsync(caller, url, cancellationToken)).Items;
        HashSet<FeedItem> fresh = [.. await memory.NewAmongAsync(caller.Id, url, items, cancellationToken)];
        return [.. items.Select(
            item => new FeedItemView(item.Title, item.Size, item.PublishedAt, Verdict(item), tickets.Issue(caller, item.Link)))];

        ItemVerdict Verdict(FeedItem item) =>
            !fresh.Contains(item) ? ItemVerdict.Handled : filter.Passes(item) ? ItemVerdict.Wanted : ItemVerdict.Filtered;
    }

    private static FeedRow Checked(FeedOptions options)
    {
        const int Shortest = AutomationLimits.ShortestIntervalMinutes;
        if (options.IntervalMinutes is < Shortest or > AutomationLimits.LongestIntervalMinutes)
        {
            throw RefusedException.Invalid($"A feed is checked at most every {Shortest} minutes, and at least once a week.");
        }

        if (options.MinSize < 0 || options.MaxSize < (options.MinSize ?? 0))
        {
            throw RefusedException.Invalid("A size cannot be negative, nor the largest below the smallest.");
        }

        var row = new FeedRow(options)
        {
            Name = Labels.Clean(options.Name, "name"),
            Category = Labels.Clean(options.Category, "category"),
            Destination = Labels.Clean(options.Destination, "destination"),
            Include = Tidy(options.Include),
            Exclude = Tidy(options.Exclude),
        };
        _ = new FeedFilter(row);
        return row;

        static string[] Tidy(string[] patterns) =>
            [.. patterns.Where(line => !string.IsNullOrWhiteSpace(line)).Select(line => line.Trim())];
    }

    private Task<FeedRow> GetAsync(Caller caller, Guid id, CancellationToken cancellationToken) =>
        database.GetOwnAsync<FeedRow>(caller, id, "feed", cancellationToken);

    private Uri UrlOf(FeedRequest? request, FeedRow? saved) =>
        saved is not null && string.IsNullOrWhiteSpace(request?.Url)
            ? vault.Open<Uri>(saved.OwnerId, saved.SealedUrl)
            : WebAddress.Parse(request?.Url);

    private async Task<FeedRow> PrepareAsync(Caller caller, FeedRequest request, FeedRow? saved, CancellationToken cancellationToken)
    {
        FeedRow row = Checked(request);
        Uri url = UrlOf(request, saved);
        FeedDocument? document = !string.IsNullOrWhiteSpace(request.Url) || request.SkipExisting
            ? await fetcher.FetchAsync(caller, url, cancellationToken)
            : null;
        if (request.SkipExisting)
        {
            await memory.RememberAsync(caller.Id, [.. document!.Items.Select(item => FeedMemory.KeyOf(url, item))]);
        }

        // Sealing gives a new text every time, by which a check that is under way notices the edit.
        DateTimeOffset now = time.GetUtcNow();
        return row with
        {
            Id = saved?.Id ?? Guid.CreateVersion7(now),
            OwnerId = caller.Id,
            Name = row.Name ?? saved?.Name ?? (document?.Title is { Length: <= ServerLimits.LabelLength } title ? title : url.Host),
            Host = url.Host,
            SealedUrl = vault.Seal(caller.Id, url),
            DueAt = now,
        };
    }
}
