using Microsoft.EntityFrameworkCore;
using Spate.Server.Accounts;
using Spate.Server.Data;

namespace Spate.Server.Automation.Feeds;

/// <summary>Checks feeds when they are due. Each member has a lane.</summary>
internal sealed class FeedPoller(
    Database database, FeedChecker checker, MemberService members, TimeProvider time, ILogger<FeedPoller> logger)
    : LaneWorker("check a feed", time, logger)
{
    protected override async Task<Dictionary<Guid, DateTimeOffset>> ScheduleAsync(CancellationToken cancellationToken)
    {
        await using SpateDb db = database.Open();
        return await db.Set<FeedRow>().Where(feed => feed.IsEnabled).GroupBy(feed => feed.OwnerId)
            .Select(own => new { own.Key, Due = own.Min(feed => feed.DueAt) })
            .ToDictionaryAsync(lane => lane.Key, lane => lane.Due, cancellationToken);
    }

    protected override async Task WorkAsync(Guid lane, CancellationToken cancellationToken)
    {
        if (await members.FindCallerAsync(lane, cancellationToken) is { } owner
            && (await database.ListOwnAsync<FeedRow>(owner, cancellationToken)).Where(feed => feed.IsEnabled)
                .MinBy(feed => feed.DueAt) is { } due)
        {
            try
            {
                await checker.CheckAsync(owner, due.Id, cancellationToken);
            }
            catch (RefusedException refused) when (refused.Status == StatusCodes.Status404NotFound)
            {
                // It was removed while it waited for its turn.
            }
        }
    }
}
