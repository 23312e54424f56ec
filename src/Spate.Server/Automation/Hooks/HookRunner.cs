using Microsoft.EntityFrameworkCore;
using Spate.Server.Accounts;
using Spate.Server.Data;
using Spate.Server.Security;

namespace Spate.Server.Automation.Hooks;

/// <summary>Carries out deliveries, a lane for each hook. One that a stop interrupts is made again after the start.</summary>
internal sealed class HookRunner(
    Database database, Vault vault, WebhookSender webhooks, MemberService members, TimeProvider time, ILogger<HookRunner> logger)
    : LaneWorker("deliver an event", time, logger)
{
    /// <summary>The waits between a webhook's attempts: about two days in all.</summary>
    private static readonly int[] RetrySeconds = [5, 30, 120, 600, 1800, 2 * 3600, 6 * 3600, 12 * 3600, 24 * 3600];

    private readonly TimeProvider _time = time;

    protected override async Task<Dictionary<Guid, DateTimeOffset>> ScheduleAsync(CancellationToken cancellationToken)
    {
        await using SpateDb db = database.Open();
        return await Waiting(db).GroupBy(delivery => delivery.HookId)
            .Select(own => new { own.Key, Due = own.Min(delivery => delivery.DueAt) })
            .ToDictionaryAsync(lane => lane.Key, lane => lane.Due, cancellationToken);
    }

    protected override async Task WorkAsync(Guid lane, CancellationToken cancellationToken)
    {
        if (await NextAsync(lane, cancellationToken) is not ({ } hook, { } delivery)
            || await members.FindCallerAsync(hook.OwnerId, cancellationToken) is not { } owner)
        {
            return;
        }

        try
        {
            await RecordAsync(delivery, DeliveryState.Done, await DeliverAsync(owner, hook, delivery, cancellationToken), 0);
        }
        catch (RefusedException refused)
        {
            // A command that has failed may have done half its work, so it is not run again.
            int wait = hook.Kind == HookKind.Webhook ? RetrySeconds.ElementAtOrDefault(delivery.Attempts) : 0;
            await RecordAsync(delivery, wait > 0 ? DeliveryState.Waiting : DeliveryState.Failed, refused.Message, wait);
        }
    }

    private static IQueryable<DeliveryRow> Waiting(SpateDb db) =>
        db.Set<DeliveryRow>().Where(delivery => delivery.State == DeliveryState.Waiting);

    private async Task<(HookRow?, DeliveryRow?)> NextAsync(Guid hook, CancellationToken cancellationToken)
    {
        await using SpateDb db = database.Open();
        return (
            await db.Set<HookRow>().FindAsync([hook], cancellationToken),
            await Waiting(db).Where(delivery => delivery.HookId == hook).OrderBy(delivery => delivery.DueAt)
                .FirstOrDefaultAsync(cancellationToken));
    }

    private Task<string> DeliverAsync(Caller owner, HookRow hook, DeliveryRow delivery, CancellationToken cancellationToken)
    {
        if (hook.Kind == HookKind.Webhook)
        {
            return webhooks.SendAsync(
                owner, vault.Open<Webhook>(owner.Id, hook.SealedTarget), delivery.Id, delivery.Body, cancellationToken);
        }

        owner.RequireAdmin(); // they may have lost the role since they set it
        Command command = vault.Open<Command>(owner.Id, hook.SealedTarget);
        return new CommandRun(_time).RunAsync(command.For(HookEvent.Parse(delivery.Body).Data!), cancellationToken);
    }

    private Task RecordAsync(DeliveryRow delivery, DeliveryState state, string result, int waitSeconds) => database.WriteAsync(async db =>
    {
        IQueryable<DeliveryRow> own = db.Set<DeliveryRow>().Where(row => row.HookId == delivery.HookId);
        await own.Where(row => row.Id == delivery.Id).ExecuteUpdateAsync(set => set
            .SetProperty(row => row.State, state)
            .SetProperty(row => row.Result, result)
            .SetProperty(row => row.Attempts, delivery.Attempts + 1)
            .SetProperty(row => row.DueAt, _time.GetUtcNow().AddSeconds(waitSeconds))
            .SetProperty(row => row.Body, state == DeliveryState.Waiting ? delivery.Body : ""));
        await own.Where(row => row.State != DeliveryState.Waiting).OrderByDescending(row => row.DueAt).Skip(AutomationLimits.DeliveriesKept)
            .ExecuteDeleteAsync();
    }, CancellationToken.None);
}
