using Microsoft.EntityFrameworkCore;
using Spate.Metadata;
using Spate.Server.Accounts;
using Spate.Server.Automation.Syndication;
using Spate.Server.Concurrency;
using Spate.Server.Data;
using Spate.Server.Downloads;
using Spate.Server.Downloads.Adding;
using Spate.Server.Hosting;
using Spate.Server.Security;

namespace Spate.Server.Automation.Feeds;

/// <summary>Fetches a feed and adds what is new and wanted. An item that fails is tried again for as long as the feed lists it.</summary>
internal sealed class FeedChecker(
    Database database, Vault vault, FeedFetcher fetcher, FeedMemory memory, SourceReader sources, IDownloadService downloads,
    TimeProvider time, ILogger<FeedChecker> logger)
{
    // Two feeds of one member can list the same torrent.
    private readonly Gates<Guid> _turns = new();

    public async Task CheckAsync(Caller owner, Guid id, CancellationToken cancellationToken)
    {
        using var held = await _turns.EnterAsync(owner.Id, cancellationToken);
        FeedRow feed = await database.GetOwnAsync<FeedRow>(owner, id, "feed", cancellationToken);
        (string? version, string? error) = (null, null);
        try
        {
            Uri url = vault.Open<Uri>(owner.Id, feed.SealedUrl);
            FeedReply reply = await fetcher.FetchAsync(owner, url, feed.Version, cancellationToken);
            error = await AddNewAsync(owner, feed, url, reply.Document?.Items ?? [], cancellationToken);
            version = error is null ? reply.Version : null;
        }
        catch (RefusedException refused)
        {
            error = refused.Message;
        }
        catch (Exception fault) when (!cancellationToken.IsCancellationRequested)
        {
            // If it stayed due, it would keep the member's other feeds from their turns.
            logger.CouldNot("check a feed", fault);
            error = "Something went wrong. The server's log says what.";
        }

        // An edit meanwhile has made the feed due again, and that must stand.
        DateTimeOffset now = time.GetUtcNow();
        await database.WriteAsync(db => db.Set<FeedRow>().Where(row => row.Id == id && row.SealedUrl == feed.SealedUrl)
            .ExecuteUpdateAsync(set => set
                .SetProperty(row => row.CheckedAt, now)
                .SetProperty(row => row.DueAt, now.AddMinutes(feed.IntervalMinutes))
                .SetProperty(row => row.Version, version)
                .SetProperty(row => row.Error, error), cancellationToken), cancellationToken);
    }

    /// <summary>Gives the first item's failure, if any.</summary>
    private async Task<string?> AddNewAsync(
        Caller owner, FeedRow feed, Uri url, IReadOnlyList<FeedItem> items, CancellationToken cancellationToken)
    {
        var filter = new FeedFilter(feed);
        FeedItem[] fresh = await memory.NewAmongAsync(owner.Id, url, items, cancellationToken);
        string? error = null;
        foreach (FeedItem item in fresh.Where(filter.Passes).Reverse().OrderBy(item => item.PublishedAt))
        {
            // A long run ends when its feed is edited or removed.
            if ((await database.GetOwnAsync<FeedRow>(owner, feed.Id, "feed", cancellationToken)).SealedUrl != feed.SealedUrl)
            {
                break;
            }

            try
            {
                await AddAsync(owner, feed, filter, FeedMemory.KeyOf(url, item), item.Link, cancellationToken);
            }
            catch (RefusedException refused) when (refused.Status != StatusCodes.Status429TooManyRequests)
            {
                error ??= $"{item.Title}: {refused.Message}";
            }
        }

        return error;
    }

    // The download comes before the mark. After a crash between them, adding it again only finds that it is there.
    private async Task AddAsync(Caller owner, FeedRow feed, FeedFilter filter, string key, string link, CancellationToken cancellationToken)
    {
        TorrentSource source = await sources.ReadAsync(owner, new AddRequest { Source = link }, cancellationToken);
        List<string> hashes = [.. DownloadRow.SwarmsOf(source.Metainfo?.Hashes ?? source.Magnet!.Hashes)];
        if (!filter.Fits(source.Metainfo?.Length) || (await memory.KnownAmongAsync(owner.Id, hashes, cancellationToken)).Count > 0)
        {
            await memory.RememberAsync(owner.Id, [key]);
            return;
        }

        AddResult result = await downloads.AddAsync(owner, new AddRequest
        {
            Torrent = source.Metainfo?.ToBytes(),
            Source = source.Magnet?.ToString(),
            Category = feed.Category,
            Destination = feed.Destination,
            Paused = feed.Paused,
        }, cancellationToken);
        await memory.RememberAsync(owner.Id, [key, .. hashes]);
        if (result.IsNew)
        {
            await database.WriteAsync(db => db.Set<FeedRow>().Where(row => row.Id == feed.Id)
                .ExecuteUpdateAsync(set => set.SetProperty(row => row.AddedCount, row => row.AddedCount + 1)), CancellationToken.None);
        }
    }
}
