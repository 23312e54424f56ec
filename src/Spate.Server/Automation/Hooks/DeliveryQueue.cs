using Microsoft.EntityFrameworkCore;
using Spate.Server.Accounts;
using Spate.Server.Data;
using Spate.Server.Downloads;
using Spate.Server.Downloads.Running;

namespace Spate.Server.Automation.Hooks;

/// <summary>Writes a finished download down for every hook that is to hear of it, so that no restart loses the event.</summary>
internal sealed class DeliveryQueue(Database database, HookRunner runner, TimeProvider time) : ICompletionHandler
{
    public async Task OnCompletedAsync(Caller owner, DownloadSnapshot download, CancellationToken cancellationToken)
    {
        HookEvent finished = HookEvent.Completed(owner, download);
        DateTimeOffset now = time.GetUtcNow();
        await database.WriteAsync(async db =>
        {
            // After a crash, a download can be announced a second time.
            IQueryable<DeliveryRow> earlier = db.Set<DeliveryRow>()
                .Where(row => row.DownloadId == download.Id && row.CompletedAt == finished.Timestamp);
            List<Guid> hooks = await db.Set<HookRow>()
                .Where(hook => (hook.OwnerId == owner.Id || hook.ForEveryone) && !earlier.Any(row => row.HookId == hook.Id))
                .Select(hook => hook.Id).ToListAsync(cancellationToken);
            db.AddRange(hooks.Select(hook => new DeliveryRow
            {
                Id = Guid.CreateVersion7(now),
                HookId = hook,
                DownloadId = download.Id,
                Subject = download.Name,
                Body = finished.ToJson(),
                CompletedAt = finished.Timestamp,
                DueAt = now,
            }));
        }, cancellationToken);
        runner.Wake();
    }
}
