using Microsoft.EntityFrameworkCore;
using Spate.Server.Automation.Syndication;
using Spate.Server.Data;
using Spate.Server.Security;

namespace Spate.Server.Automation.Feeds;

/// <summary>What a member's feeds have dealt with: each item by its id, and each torrent by its info hash.</summary>
internal sealed class FeedMemory(Database database)
{
    /// <summary>Ids are unique only within a site's feed. Its query is left out, since a passkey there can change.</summary>
    public static string KeyOf(Uri feed, FeedItem item) => Secrets.Hash($"{feed.Authority}{feed.AbsolutePath}\n{item.Id}");

    public static string[] KeysOf(Uri feed, FeedItem item) => item.InfoHash is { } hash ? [KeyOf(feed, item), hash] : [KeyOf(feed, item)];

    /// <summary>Those of the items that have not been dealt with.</summary>
    public async Task<FeedItem[]> NewAmongAsync(Guid owner, Uri feed, IReadOnlyList<FeedItem> items, CancellationToken cancellationToken)
    {
        HashSet<string> known = await KnownAmongAsync(owner, [.. items.SelectMany(item => KeysOf(feed, item))], cancellationToken);
        return [.. items.Where(item => !known.Overlaps(KeysOf(feed, item)))];
    }

    public async Task<HashSet<string>> KnownAmongAsync(Guid owner, List<string> keys, CancellationToken cancellationToken)
    {
        await using SpateDb db = database.Open();
        return await db.Set<FeedMark>().Where(mark => mark.OwnerId == owner && keys.Contains(mark.Key)).Select(mark => mark.Key)
            .ToHashSetAsync(cancellationToken);
    }

    /// <summary>Takes no token: what has been added must be remembered, even as the server stops.</summary>
    public Task RememberAsync(Guid owner, List<string> keys) => database.WriteAsync(
        async db =>
            db.AddRange(keys.Except(await KnownAmongAsync(owner, keys, CancellationToken.None)).Select(key => new FeedMark(owner, key))),
        CancellationToken.None);
}
